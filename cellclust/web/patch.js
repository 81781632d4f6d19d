// Applies the patches that figures/patch.py makes. A part that a patch does not change stays the same object, so a view
// can tell with === which parts of the screen have changed.
const TYPES = { i1: Int8Array, i2: Int16Array, i4: Int32Array };
const decoded = new WeakMap();

/** Return an array of numbers, which the server may have packed as base64. */
export function unpacked(value) {
  if (value.bdata === undefined) return value;
  if (!decoded.has(value)) {
    const text = atob(value.bdata);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    decoded.set(value, new TYPES[value.dtype](bytes.buffer));
  }
  return decoded.get(value);
}

export function patched(original, patch) {
  return patch.reduce((value, [path, ...change]) => changed(value, path, change), original);
}

function changed(value, path, change) {
  if (!path.length) return change.length === 2 ? withNumbers(value, ...change) : change[0];
  const [key, ...rest] = path;
  const copy = Array.isArray(value) ? [...value] : { ...value };
  if (rest.length || change.length) copy[key] = changed(value[key], rest, change);
  else if (Array.isArray(copy)) copy.length = key;
  else delete copy[key];
  return copy;
}

function withNumbers(array, indices, values) {
  const copy = unpacked(array).slice();
  indices.forEach((index, at) => (copy[index] = values[at]));
  return copy;
}
