/** Puts a manual's steps into words. */

import type {
  ArrivalData,
  FrameData,
  ManualData,
  PartRange,
  SlideData,
  UnitData,
} from "../common/payload";

export function unitName({ label, first }: UnitData): string {
  return `${first > 0 ? "Sub-assembly" : "Fixed group"} ${label}`;
}

function pathOf({ approach, way }: ArrivalData): string {
  return approach ? `${approach.way} and then ${way}` : way;
}

export class StepText {
  constructor(private readonly manual: ManualData) {}

  /** One line, for the list of steps. */
  summary({ box, units, slides }: FrameData): string {
    const times = (count: number, name: string) => (count > 1 ? `${count}× ${name}` : name);
    const added = [
      ...units.map(([unit, count]) => times(count, unitName(this.manual.units[unit]))),
      ...box.map(([part, count, name]) => times(count, name ?? this.manual.parts[part].name)),
    ];
    return [...added, ...slides.map((slide) => this.slide(slide))].join(", ");
  }

  /** Every action in full, for when there is no picture. */
  actions(frame: FrameData): string[] {
    const base = { start: frame.start, end: frame.arrivals[0]?.start ?? frame.end };
    return [
      `${frame.opens ? "Start with" : "Go on with"} ${this.cluster(base)}.`,
      ...frame.arrivals.map(
        (arrival) => `Add ${this.cluster(arrival)}, moving ${pathOf(arrival)}.`,
      ),
      ...frame.slides.map((slide) => `${this.slide(slide)}.`),
    ];
  }

  /** What the picture cannot show. */
  notes({ arrivals, slides, turn }: FrameData): string[] {
    const notes = arrivals.flatMap((arrival) => [
      arrival.loose && `${this.cluster(arrival)} is only set in place.`,
      arrival.forced !== null && `${this.cluster(arrival)} has no free path: ${arrival.forced}`,
      arrival.approach !== null &&
        `Bring ${this.cluster(arrival)} inside first, then push it home.`,
    ]);
    const all = [turn && "Turn the model.", ...notes, ...slides.map((each) => this.slide(each))];
    return [...new Set(all.filter((note) => note !== false))];
  }

  private slide({ parts, way, distance, angle }: SlideData): string {
    const names = parts.map((part) => this.manual.parts[part].name).join(" and ");
    return angle ? `Turn ${names} ${angle}` : `Slide ${names} ${way} by ${distance}`;
  }

  /** What a run of parts is called. */
  cluster({ start, end, unit = null, name: whole }: PartRange & Partial<ArrivalData>): string {
    if (whole) return whole;
    if (unit !== null) return unitName(this.manual.units[unit]);
    const { name } = this.manual.parts[start];
    return end === start + 1 ? name : `the group of ${end - start} that holds ${name}`;
  }
}
