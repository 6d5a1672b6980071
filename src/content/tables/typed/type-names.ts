// The names of the types of column, and what people call them elsewhere.
import { quote } from '../../../errors.js';
import { invalidOption } from '../../core/options.js';

// prettier-ignore
export const TYPE_NAMES = [
  'id', 'uuid', 'int', 'decimal', 'bool', 'oneOf', 'pattern', 'date', 'timestamp', 'after',
  'firstName', 'lastName', 'name', 'email', 'phone', 'company', 'street', 'postcode', 'city', 'country', 'countryCode',
  'url', 'ipv4', 'card', 'word', 'text',
] as const;

/** These have limits of their own, and are left out of the list that messages give. */
const SQL_TYPES = ['smallint', 'tinyint', 'char'] as const;

export type TypeName = (typeof TYPE_NAMES)[number] | (typeof SQL_TYPES)[number];

const ALIASES: Partial<Record<TypeName, string[]>> = {
  id: ['serial', 'bigserial'],
  uuid: ['guid'],
  int: ['integer', 'bigint', 'long', 'int4', 'int8'],
  smallint: ['int2'],
  decimal: ['number', 'numeric', 'float', 'double', 'doubleprecision', 'real'],
  bool: ['boolean'],
  oneOf: ['enum', 'choice'],
  timestamp: ['datetime', 'timestamptz', 'timestampwithtimezone', 'timestampwithouttimezone'],
  lastName: ['surname'],
  name: ['fullname'],
  email: ['emailaddress'],
  phone: ['phonenumber'],
  company: ['companyname'],
  street: ['streetaddress'],
  postcode: ['postalcode', 'zip', 'zipcode'],
  url: ['website'],
  ipv4: ['ip', 'ipaddress'],
  card: ['creditcard', 'cardnumber'],
  text: ['string', 'varchar', 'nvarchar', 'charactervarying'],
  char: ['character', 'nchar'],
};

const SPELLINGS = new Map(
  [...TYPE_NAMES, ...SQL_TYPES].flatMap((name) =>
    [name.toLowerCase(), ...(ALIASES[name] ?? [])].map((spelling) => [spelling, name] as const),
  ),
);

export function typeNameOf(spelling: string): TypeName {
  const name = SPELLINGS.get(spelling.toLowerCase().replace(/[\s_-]/g, ''));
  if (name) return name;
  throw invalidOption(`${quote(spelling)} is not a type. Write header:type, such as amount:decimal.`);
}
