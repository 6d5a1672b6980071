import type { Log } from '../telemetry/log.js';
import type { Guard } from '../volumes/capacity/guard.js';
import type { VolumeRegistry } from '../volumes/volume-registry.js';
import type { Admission } from './admit/admission.js';
import type { Reservations } from './admit/reservations.js';
import type { JobRegistry } from './records/job-registry.js';
import type { VolumeTasks } from './volume-tasks.js';

/** What running a job and cleaning up after it depend on. */
export interface Dependencies {
  volumes: VolumeRegistry;
  guard: Guard;
  tasks: VolumeTasks;
  registry: JobRegistry;
  reservations: Reservations;
  admission: Admission;
  log: Log;
}
