// What a message hands over without a copy. Its sender cannot use that afterwards.

/**
 * The memory of a batch of states, or of a list of them.
 * @param {unknown} value
 * @returns {Transferable[]}
 */
export const transferred = (value) =>
  [value].flat().flatMap((item) => (item instanceof Float64Array ? [item.buffer] : []));
