// A set's `delivery` stands for the delivery options that each request for the set would otherwise state.
import { hash } from 'node:crypto';
import { within } from '../../errors.js';
import type { JobSpec } from '../../plans/job-spec.js';
import type { Plan } from '../../plans/plan.js';
import { PB, parseSize } from '../../units/size.js';
import type { Query } from '../context.js';
import { deliveryOf } from './options.js';

type Delivery = NonNullable<JobSpec['delivery']>;

const specTags = new WeakMap<Plan, string>();

function queryOf(delivery: Delivery, units: JobSpec['units'], attempt: () => string): Query {
  const options = { ...delivery, units, attempt: delivery.failFirst === undefined ? undefined : attempt() };
  return Object.fromEntries(
    Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );
}

export function checkDelivery({ delivery, units }: JobSpec): void {
  if (delivery)
    within('delivery', () =>
      deliveryOf(
        queryOf(delivery, units, () => 'any'),
        'content',
        PB,
      ),
    );
}

function withoutFault(delivery: Delivery): Delivery {
  if (delivery.fault === undefined) return delivery;
  return { ...delivery, fault: undefined, faultAt: undefined, failRate: undefined, failFirst: undefined };
}

/** `failFirst` counts for each path of each set. */
function queryFor(plan: Plan, delivery: Delivery, path: string): Query {
  return queryOf(delivery, plan.spec.units, () => {
    if (!specTags.has(plan)) specTags.set(plan, hash('sha256', JSON.stringify(plan.resolved.spec)));
    return hash('sha256', specTags.get(plan)! + path);
  });
}

/** The options for a file, or with no size for the tar. What does not reach as far as `faultAt` has no fault. */
export function fileDeliveryOf(plan: Plan, path: string, bytes = 0): Query | undefined {
  const { delivery, units } = plan.spec;
  if (!delivery) return undefined;
  const isReached = bytes > within('delivery: faultAt', () => parseSize(delivery.faultAt ?? 0, units));
  return queryFor(plan, isReached ? delivery : withoutFault(delivery), path);
}

/** A list takes the delay and the status. */
export function listDeliveryOf(plan: Plan, path: string): Query | undefined {
  const { delivery } = plan.spec;
  return (
    delivery && queryFor(plan, { ...withoutFault(delivery), rate: undefined, link: undefined }, `/${path}`)
  );
}
