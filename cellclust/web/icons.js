// The toolbar's icons, as outlines on a grid of 24 by 24.
const PATHS = {
  inspect: "M6 3l13 8-6 1.5 3.5 6.5-2.5 1.5-3.5-6.5-4.5 4z",
  move: "M12 3v18M3 12h18M9 6l3-3 3 3M9 18l3 3 3-3M6 9l-3 3 3 3M18 9l3 3-3 3",
  stations: "M10 8l7 12H3zM19 3v6M16 6h6",
  users: "M10 10a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zM19 3v6M16 6h6",
  delete: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  paint: "M20 4l-9 9M11 13c-3-2-5 1-5 3s-1 3-3 3c3 2 10 2 8-6z",
  undo: "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10H8",
  redo: "M16 5l4 4-4 4M20 9H10a5 5 0 0 0 0 10h6",
  layers: "M12 4l9 5-9 5-9-5zM3 14.5l9 5 9-5",
};
const SVG = "http://www.w3.org/2000/svg";

export function icon(name) {
  const [picture, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  picture.setAttribute("viewBox", "0 0 24 24");
  picture.ariaHidden = true;
  path.setAttribute("d", PATHS[name]);
  picture.append(path);
  return picture;
}
