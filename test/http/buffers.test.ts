import { expect, onTestFinished, test, vi } from 'vitest';
import { BufferPool } from '../../src/http/transfer/buffers.js';

test('a crowd of streams gets the same buffers in every turn, and most are let go once it has left', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const pool = new BufferPool();
  const seen = new Set();
  const newBuffersInTurn = () => {
    const before = seen.size;
    for (const buffer of Array.from({ length: 500 }, () => pool.take(32_768))) {
      seen.add(buffer);
      pool.give(buffer, true);
    }
    vi.advanceTimersByTime(1000);
    return seen.size - before;
  };
  expect(Array.from({ length: 5 }, newBuffersInTurn)).toEqual([500, 0, 0, 0, 0]);
  vi.advanceTimersByTime(2000);
  expect(newBuffersInTurn()).toBeGreaterThan(450);
});
