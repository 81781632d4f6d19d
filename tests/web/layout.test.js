import assert from "node:assert/strict";
import { test } from "node:test";

import { layoutFor } from "../../cellclust/web/layout.js";

const LAPTOP = { width: 1065, height: 700, aspect: 1, around: 200, card: 46, single: false, sides: 2 };

for (const [change, name, tools] of [
  [{}, "pair", "column"],
  [{ height: 580 }, "pair", "icons"],
  [{ width: 720 }, "pair", "row"],
  [{ width: 370 }, "phone", "row"],
  [{ aspect: 4 }, "stacked", "column"],
  [{ single: true }, "enlarged", "column"],
  [{ sides: 1 }, "one", "column"],
]) {
  test(`${JSON.stringify(change)} gives the layout ${name}`, () => {
    const layout = layoutFor({ ...LAPTOP, ...change });
    assert.deepEqual([layout.name, layout.tools], [name, tools]);
  });
}
