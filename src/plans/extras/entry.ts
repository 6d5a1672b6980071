/** A file or a folder that a job adds on top of its groups' files. */
export interface Entry {
  /** From its list's folder. That of a folder ends in a slash. */
  path: string;
  bytes?: number;
}

/** The entries that one field of a job adds. */
export interface EntryList {
  field: 'awkwardNames';
  /** The folder for them, in the job's directory. */
  folder: string;
  traits: Record<string, Entry[]>;
}
