// The page's data, with its arrays unpacked. See packing.py.

/** @import { Columns, Packed, Payload } from "./types.d.ts" */

/** @type {Payload} */
export const DATA = JSON.parse(document.getElementById("data")?.textContent ?? "");
export const THEME = DATA.theme;

const TYPES = { int8: Int8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array };

/** @param {string} base64 */
function decode(base64) {
  if ("fromBase64" in Uint8Array) return Uint8Array.fromBase64(base64);
  const text = atob(base64);
  return new Uint8ClampedArray(text.length).map((_, i) => text.charCodeAt(i));
}

/** @param {Packed} packed */
async function unpack({ type, scale, base64 }) {
  const stream = new Response(decode(base64)).body?.pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const width = TYPES[type].BYTES_PER_ELEMENT;
  const length = planes.length / width;
  const bytes = new Uint8Array(planes.length);
  for (let plane = 0; plane < width; plane++) {
    for (let i = 0; i < length; i++) bytes[i * width + plane] = planes[plane * length + i];
  }
  const values = new Float32Array(new TYPES[type](bytes.buffer));
  if (type !== "float32") {
    const missing = -(2 ** (8 * width - 1));
    for (let i = 0; i < length; i++) values[i] = values[i] === missing ? Number.NaN : values[i] / scale;
  }
  return values;
}

/** @type {Columns} */
export const ARRAYS = Object.fromEntries(
  await Promise.all(Object.entries(DATA.arrays ?? {}).map(async ([name, array]) => [name, await unpack(array)])),
);
