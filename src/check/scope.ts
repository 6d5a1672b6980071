import type { Schemas } from '../api/schemas.js';
import type { Copy } from './copy.js';

type Aspect = Schemas['Aspect'];

/** What a check holds a copy to, and what the job states that it cannot. */
export function scopeOf(copy: Copy): Pick<Schemas['Verification'], 'checked' | 'notChecked'> {
  const { plan, readsBytes, comparesAll, comparesTimes } = copy;
  const checked = new Set<Aspect>([readsBytes ? 'bytes' : 'sizes']);
  if (comparesAll) checked.add('folders');
  if (comparesTimes) checked.add('times');
  if (!comparesAll) return { checked: [...checked], notChecked: [] };
  const special = plan.extras.files.filter((file) => file.special);
  if (plan.spec.fileMode !== undefined || special.some((file) => file.special!.mode)) checked.add('modes');
  for (const { trait } of special) checked.add(trait as Aspect);
  return { checked: [...checked], notChecked: plan.resolved.times && !comparesTimes ? ['times'] : [] };
}
