// Property tests draw the same cases on every run. Set TEST_SEED to draw others.
import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1) });
