// The words that name an office's folders and files. Paths are made of them, so no list may ever change.

function list(text: string): string[] {
  return text.split(',').map((word) => word.trim());
}

/** The length of each list of folder names. */
export const NAMES_IN_LIST = 41;

/** Departments come first. Below them, the other lists take turns, so no folder is named as its parent. */
export const FOLDER_NAMES = [
  list(`
    Accounts, Administration, Audit, Board, Brand, Communications, Compliance, Customer Service, Design,
    Engineering, Events, Executive, Facilities, Finance, Health and Safety, Human Resources, IT, Insurance,
    Legal, Logistics, Management, Marketing, Office, Operations, Partners, Payroll, Planning, Procurement,
    Product, Production, Projects, Public, Quality, Reception, Research, Sales, Security, Shared, Support,
    Training, Warehouse`),
  list(`
    Agreements, Approvals, Assets, Bids, Budgets, Campaigns, Certificates, Clients, Contracts,
    Correspondence, Equipment, Expenses, Forecasts, Forms, Grants, Guidelines, Handbooks, Inspections,
    Inventory, Invoices, Licences, Meetings, Newsletters, Onboarding, Orders, Policies, Presentations,
    Pricing, Procedures, Proposals, Recruitment, Reports, Reviews, Schedules, Statements, Strategy,
    Suppliers, Surveys, Templates, Tenders, Travel`),
  list(`
    Americas, Asia Pacific, Atlas, Autumn, Beacon, Branch Offices, Cedar, Central, Comet, Delta, Domestic,
    East, Europe, Export, External, Falcon, First Quarter, Fourth Quarter, Harbour, Head Office, Horizon,
    Internal, Juniper, Key Accounts, Meridian, Nordics, North, Orion, Phase One, Phase Two, Pilot, Retail,
    Second Quarter, South, Spring, Summer, Summit, Third Quarter, West, Wholesale, Winter`),
  list(`
    Active, Approved, Archive, Attachments, Backup, Closed, Comments, Completed, Copies, Current, Data,
    Drafts, Exports, Feedback, Final, For Review, From Client, Images, In Progress, Incoming, Misc,
    New Folder, Notes, Old, On Hold, Originals, Outgoing, Pending, Photos, Previous Versions, Print,
    Published, Received, Reference, Scans, Sent, Signed, Sources, Superseded, To Sort, Working Files`),
];

/** A title has a subject and a noun, and may have a qualifier before them and a status after. No word is in two parts. */
export const TITLE_WORDS = {
  qualifiers: list(`
    Annual, Monthly, Weekly, Quarterly, Regional, Internal, Global, Local, New, Interim, Revised, Proposed,
    Joint, Spring, Summer, Autumn, Winter, January, March, June, September, December`),
  subjects: list(`
    Audit, Board, Brand, Budget, Campaign, Client, Conference, Contract, Cost, Customer, Delivery, Design,
    Equipment, Event, Fleet, Hiring, Insurance, Launch, Lease, Market, Network, Office, Partner, Payroll,
    Pricing, Product, Project, Purchase, Quality, Risk, Safety, Sales, Service, Site, Staff, Stock,
    Supplier, Tax, Team, Training, Travel, Warehouse, Website, Workshop`),
  statuses: list(`
    Draft, Final, Approved, Signed, Copy, Old, Updated, Edited`),
};

const DOCUMENTS = list(`
    Agenda, Agreement, Brief, Checklist, Form, Guide, Letter, Memo, Minutes, Notes, Overview, Plan, Policy,
    Proposal, Report, Request, Review, Summary`);

const NOUNS: [extensions: RegExp, nouns: string[]][] = [
  [
    /^(xlsx|csv|tsv|parquet|json|ndjson|xml)$/,
    list('Analysis, Export, Figures, Forecast, Ledger, List, Tracker'),
  ],
  [/^pptx$/, list('Briefing, Deck, Kickoff, Pitch, Presentation, Roadmap, Slides')],
  [/^(jpg|png|gif)$/, list('Banner, Image, Photo, Picture, Poster, Scan, Snapshot')],
  [/^(mp4|mp3|wav)$/, list('Clip, Demo, Interview, Recording, Webinar')],
  [/^(zip|tar|tgz|gz)$/, list('Archive, Backup, Bundle, Files, Handover')],
  [/^eml$/, list('Confirmation, Enquiry, Invitation, Question, Reminder, Reply')],
];

/** The nouns that suit a file with this extension. */
export function nounsFor(extension: string): string[] {
  return NOUNS.find(([extensions]) => extensions.test(extension))?.[1] ?? DOCUMENTS;
}
