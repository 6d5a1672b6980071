// The entry point of a flush thread. Descriptors belong to the process, so it can sync files that another thread opened.
import { answerCalls } from '../../runtime/thread.js';
import { flush } from './flush.js';

export type FlushCalls = typeof calls;

const calls = { flush };

answerCalls(calls);
