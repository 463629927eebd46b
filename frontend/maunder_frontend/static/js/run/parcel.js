/** Puts figures together from pieces, most of which are here already. parcel.py packs them. */

export class Pieces {
  /** @type {Map<string, string>} */
  #held = new Map();

  get names() {
    return [...this.#held.keys()];
  }

  /**
   * The values with these names. Pieces that none of them uses are forgotten.
   * @param {string[]} names
   * @param {Record<string, string>} arrived the pieces that were not held
   * @returns {any[]}
   */
  unpack(names, arrived) {
    const before = this.#held;
    this.#held = new Map();
    const take = (/** @type {string} */ name) => {
      const piece = arrived[name] ?? before.get(name);
      this.#held.set(name, piece);
      return piece;
    };
    return names.map((name) =>
      JSON.parse(take(name), (_, value) =>
        value?.$array ? joined(value.$array.map(take), value.shape, value.bytes) : value,
      ),
    );
  }
}

/**
 * @param {string[]} pieces of little-endian floats, in base 64
 * @param {number[]} shape
 * @param {number} size of one value, in bytes
 * @returns {Float64Array | Float64Array[]}
 */
function joined(pieces, [length, width], size) {
  const text = pieces.map((piece) => atob(piece)).join("");
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const values = new Float64Array(size === 4 ? new Float32Array(bytes.buffer) : bytes.buffer);
  if (width === undefined) return values;
  return Array.from({ length }, (_, row) => values.subarray(row * width, (row + 1) * width));
}
