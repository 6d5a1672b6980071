import type { Handler } from '../context.js';
import type { MemoryBudget } from '../memory/budget.js';
import { GUARDED, OPERATIONS } from './access.js';

/** Counts a request against the memory budget before any work is done for it. A full server can still be probed, and its jobs managed. */
export function admit(memory: MemoryBudget): Handler {
  return ({ path }, res, next) => {
    if (!OPERATIONS.test(path) && !GUARDED.test(path)) memory.admit(res);
    next();
  };
}
