/** The caller's description of a block: its row, its slots, its holes or its masks. Each kernel says how it reads it. */
export const LAYOUT: usize = memory.data(1280 * 1024, 16);
