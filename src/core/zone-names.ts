// Where an abbreviation has several meanings, RFC 822's is taken, and else the most populous.
const NAMES_BY_HOURS: [hours: number, names: string][] = [
  [-10, "hst"],
  [-9, "akst"],
  [-8, "pst akdt"],
  [-7, "mst pdt"],
  [-6, "cst mdt"],
  [-5, "est cdt cot pet"],
  [-4, "edt ast clt"],
  [-3.5, "nst"],
  [-3, "adt art brt clst"],
  [-2.5, "ndt"],
  [-2, "brst"],
  [0, "z ut utc gmt wet"],
  [1, "cet mez met bst west wat"],
  [2, "cest mesz mest eet sast cat"],
  [3, "eest msk trt eat idt"],
  [4, "msd gst"],
  [5, "pkt"],
  [5.5, "ist"],
  [7, "ict wib"],
  [8, "hkt sgt awst pht myt wita"],
  [9, "jst kst wit"],
  [9.5, "acst"],
  [10, "aest"],
  [10.5, "acdt"],
  [11, "aedt"],
  [12, "nzst"],
  [13, "nzdt"],
];

/** Minutes east of UTC, by a zone's abbreviation in lower case. */
export const ZONE_MINUTES: ReadonlyMap<string, number> = new Map(
  NAMES_BY_HOURS.flatMap(([hours, names]) => names.split(" ").map((name) => [name, hours * 60] as const)),
);
