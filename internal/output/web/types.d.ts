// What page/view.json holds: the JSON form of view in view.go. Times are in milliseconds since the epoch.

/** A latitude and a longitude, in degrees. */
type Point = [number, number];
type State = "live" | "down" | "silent" | "ended" | "not-storing" | "starting";
type Outcome = "carried" | "differed" | "partial" | "not-carried" | "mixed" | "awaited" | "silent" | "not-listening";
type Doubt = "unreadable" | "unclear" | "brief" | "same-text";

interface View {
  hub: boolean;
  now: number;
  storage?: string;
  report: boolean;
  tiles?: string;
  alerts: Alert[];
  alert?: AlertDetail;
  sites: Site[];
  site?: SiteDetail;
  findings?: Finding[];
  spectra?: Spectrum[];
}

interface Alert {
  id: number;
  at: number;
  on_air: boolean;
  title: string;
  category: string;
  message_id: number;
  excerpt: string;
  whole: boolean;
  cells: number;
  missed: number;
}

interface AlertDetail extends Alert {
  warning: Warning;
  phones?: string[];
  timelines: Timeline[];
  wordings: { text?: string; cells: number }[];
  rows: Row[];
  operators: Operator[];
  sites: Record<string, Outcome>;
}

interface Warning {
  sib: number;
  message_id: number;
  serial: number;
  scope: string;
  message_code: number;
  update: number;
  eu_alert?: string;
  severity?: string;
  urgency?: string;
  certainty?: string;
  etws?: { type: string; user_alert: boolean; popup: boolean };
  text?: string;
  language?: string;
  data?: string;
  areas?: Area[];
  max_wait_s?: number;
  inside?: boolean;
  refers_to?: { message_id: number; serial: number }[];
}

interface Area {
  polygon?: Point[];
  circle?: Point;
  radius_m?: number;
}

interface CellName {
  input?: string;
  rat?: string;
  pci?: number;
  freq_hz?: number;
  operators?: string[];
}

interface Timeline extends CellName {
  site: string;
  paging_t?: number;
  segment_t: number[];
}

interface Row extends CellName {
  site: string;
  outcome: Outcome;
  doubt?: Doubt;
  share?: number;
  delay_s?: number;
  within_s?: number;
  resumed?: number;
  serial?: number;
  wording?: number;
  inside?: boolean;
  count?: number;
  period_s?: number;
}

interface Operator {
  label: string;
  outcome: Outcome;
  share: number;
  carried: number;
  differed: number;
  partial: number;
  missed: number;
  first_s?: number;
  last_s?: number;
}

interface Site {
  name: string;
  state: State;
  heard: number;
  position?: Point;
  storage?: string;
  clock?: string;
}

interface SiteDetail extends Site {
  inputs?: Input[];
  cells?: Cell[];
}

interface Input {
  name: string;
  status?: { level_dbfs: number; clipped: number; blocks: number; blocks_failed: number; samples_lost: number };
  radio?: { state: string; detail?: string };
  advice?: { detail: string }[];
}

interface Cell extends CellName {
  followed: boolean;
  share: number;
  found?: { duplex?: string; prb?: number; ports?: number; scs_khz?: number; ssb_index?: number; no_sib1?: boolean; offset_hz: number; needs_rate?: number };
  sib1?: { tac?: number; cell_id: number; band: number };
  access?: { public_receives_warnings: boolean; public_may_connect: boolean; only_phones?: string[]; priority_classes: number[] | null };
  /** Each reading is a time and an SNR in dB. */
  signal?: [number, number][];
}

interface Finding extends CellName {
  at: number;
  sensor?: string;
  rule: string;
  detail: string;
  clause: string;
  message_id?: number;
  text?: string;
}

interface Spectrum {
  input: string;
  freq_hz: number;
  rate: number;
  dbfs: number[];
}
