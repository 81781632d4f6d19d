// Chooses how two maps share a window. screen.css has the grid for each layout.
const PHONE_PX = 560;
const ROOM_PX = { least: 240, most: 900 };
/** The toolbar's width as a column, its height as a row, and the height that a column with labels needs. */
const TOOLS_PX = { column: 76, row: 50, labelled: 420 };

/**
 * Return the layout's `name`, the greatest height of a map (`room`), and the form of the `tools`.
 * `around` is the height of everything above and below a row of maps, which includes one `card`.
 */
export function layoutFor({ width, height, aspect, around, card, single, sides }) {
  const limited = (room) => Math.min(Math.max(room, ROOM_PX.least), ROOM_PX.most);
  const column = (room) => (room < TOOLS_PX.labelled ? "icons" : "column");
  if (width < PHONE_PX) return { name: "phone", room: limited(0.8 * height), tools: "row" };
  if (single) return { name: "enlarged", room: limited(height), tools: column(height) };
  const room = limited(height - around);
  if (sides < 2) return { name: "one", room, tools: column(room) };
  const paired = Math.min(room, (width - TOOLS_PX.column) / 2 / aspect);
  const halved = (room - card) / 2;
  if (Math.min(halved, (width - TOOLS_PX.column) / aspect) > 1.1 * paired) return { name: "stacked", room: halved, tools: column(room) };
  // In a narrow window, a row of tools below the maps leaves them more width.
  if (paired < TOOLS_PX.labelled && paired <= room - TOOLS_PX.row) return { name: "pair", room: room - TOOLS_PX.row, tools: "row" };
  return { name: "pair", room, tools: column(paired) };
}
