import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Turns } from '../../src/http/transfer/turns.js';

/** Runs transfers whose steps each take 0.1 ms of a made-up clock, and gives who ran in each turn of the loop. */
async function turnsOf(start) {
  let nowMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => vi.restoreAllMocks());
  const turns = new Turns();
  const log = [[]];
  const transfer = async (name, steps) => {
    for (let step = 0; step < steps; step++) {
      await turns.run(() => {
        nowMs += 0.1;
        log.at(-1).push(name);
      }, step === 0);
    }
  };
  let isDone = false;
  void start(transfer).then(() => (isDone = true));
  for (; !isDone; log.push([])) await setImmediate();
  return log;
}

test('under a crowd a turn does a few steps, each transfer gets an equal share, and a newcomer goes first', async () => {
  const log = await turnsOf(async (transfer) => {
    const crowd = Array.from({ length: 64 }, (_, name) => transfer(name, 20));
    for (let turn = 0; turn < 100; turn++) await setImmediate();
    await Promise.all([transfer('new', 1), ...crowd]);
  });
  expect(Math.max(...log.slice(20).map(({ length }) => length))).toBeLessThanOrEqual(4);
  expect(log.findIndex((turn) => turn.includes('new'))).toBeLessThan(103);
  const half = log.flat().slice(0, 640);
  const counts = Array.from({ length: 64 }, (_, name) => half.filter((ran) => ran === name).length);
  expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(2);
});

test('a transfer that is alone runs on within a turn, and still lets the loop turn', async () => {
  const lengths = (await turnsOf((transfer) => transfer('alone', 100))).map(({ length }) => length);
  expect(Math.max(...lengths)).toBeLessThanOrEqual(11);
  expect(lengths.length).toBeLessThan(15);
});

test('a step that fails tells its own caller, and the others go on', async () => {
  const turns = new Turns();
  const failing = turns.run(() => JSON.parse('{'), true);
  const next = turns.run(() => 'done', true);
  await expect(failing).rejects.toThrow(SyntaxError);
  expect(await next).toBe('done');
});
