// The fastest text: every copy of a block has words of the same lengths in the same places, so a word is one load and
// one store. ../../text/patterned.ts builds the layout.
//
// LAYOUT starts with up to 64 KB of pools: the words of each length, end to end. After them, each group of eight slots has
// four vectors of u16: where each slot's pool starts, how many items it has, their length, and the slot's place in the block.
import { LAYOUT } from './layout';
import { DRAWS, noise } from './noise';

/** Fills `groups` groups of slots, in order. Each store runs past its slot, and the next one writes over that. */
export function fillPatterned(to: usize, slots: usize, groups: u32): void {
  noise(DRAWS, 16 * groups);
  const end = slots + 64 * groups;
  for (let group = slots, draws = DRAWS; group < end; group += 64, draws += 16) {
    const bits = v128.load(draws);
    const counts = v128.load(group, 16);
    const low = i32x4.extmul_low_i16x8_u(bits, counts);
    const high = i32x4.extmul_high_i16x8_u(bits, counts);
    const picks = i16x8.narrow_i32x4_u(i32x4.shr_u(low, 16), i32x4.shr_u(high, 16));
    v128.store(draws, i16x8.add(v128.load(group), i16x8.mul(picks, v128.load(group, 32))));
  }
  for (let group = slots, draws = DRAWS; group < end; group += 64, draws += 16) {
    v128.store(to + load<u16>(group, 48), v128.load(LAYOUT + load<u16>(draws, 0)));
    v128.store(to + load<u16>(group, 50), v128.load(LAYOUT + load<u16>(draws, 2)));
    v128.store(to + load<u16>(group, 52), v128.load(LAYOUT + load<u16>(draws, 4)));
    v128.store(to + load<u16>(group, 54), v128.load(LAYOUT + load<u16>(draws, 6)));
    v128.store(to + load<u16>(group, 56), v128.load(LAYOUT + load<u16>(draws, 8)));
    v128.store(to + load<u16>(group, 58), v128.load(LAYOUT + load<u16>(draws, 10)));
    v128.store(to + load<u16>(group, 60), v128.load(LAYOUT + load<u16>(draws, 12)));
    v128.store(to + load<u16>(group, 62), v128.load(LAYOUT + load<u16>(draws, 14)));
  }
}
