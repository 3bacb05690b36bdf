// Numbers travel, and are kept, as flat typed arrays. Positions are x, y, x, y…

export const NONE = -1; // in place of a row

/** The numbers that `packed` in components/packing.py wrote. */
export function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Float32Array(bytes.buffer);
}

export const pointOf = (positions, row) => [positions[2 * row], positions[2 * row + 1]];

/** The lowest and highest of every `stride`th value from `first`, and where between them a value lies. */
export function extent(values, first = 0, stride = 1) {
  let [low, high] = [Infinity, -Infinity];
  for (let index = first; index < values.length; index += stride) {
    if (values[index] < low) low = values[index];
    if (values[index] > high) high = values[index];
  }
  return { low, high, share: (value) => (high > low ? (value - low) / (high - low) : 0.5) };
}

/** The extents in x and in y. */
export const boundsOf = (positions) => [extent(positions, 0, 2), extent(positions, 1, 2)];
