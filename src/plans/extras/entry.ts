/** What a file, a link or a folder has beyond its bytes. */
export interface Attributes {
  mode?: number;
  owner?: { uid: number; gid: number };
  xattrs?: Record<string, Buffer>;
  /** A folder's modification time, in seconds since 1970. */
  modified?: number;
  /** It is a symbolic link to this. */
  target?: string;
  /** All names of a file with hard links, this one among them. */
  names?: string[];
  /** A sparse file has data only in these spans. */
  data?: [start: number, end: number][];
}

/** A file or a folder that a job adds on top of its groups' files. */
export interface Entry extends Attributes {
  /** From its list's folder, as are `names`. That of a folder ends in a slash. */
  path: string;
  bytes?: number;
}

/** The entries that one field of a job adds. */
export interface EntryList {
  field: 'awkwardNames' | 'specialFiles';
  /** The folder for them, in the job's directory. */
  folder: string;
  traits: Record<string, Entry[]>;
  /** The traits that `true` leaves out. */
  optIn?: string[];
  /** Its entries have attributes. They depend on each other, so the first shard makes them all, in order, after its other files. */
  isSpecial?: boolean;
}
