/** One step in 3D: its parts fly in along their real directions, and then any slides are made. */

import { Box3, Vector3 } from "three";
import { ease } from "../common/animation";
import { Arrow } from "../common/arrow";
import { clamp, range } from "../common/dom";
import { centreOf, corners, sizeOf } from "../common/geometry";
import type { FrameData, ManualData, PartRange, Vec } from "../common/payload";
import type { Stage } from "../common/stage";
import { type Batches, Emphasis } from "./instancing";
import { turningPoses, turnOf } from "./turning";

/** Some parts travelling in a straight line, or in two. */
interface Flight {
  parts: number[];
  /** Where they are when it ends. */
  box: Box3;
  travel: Vector3;
  /** A second leg, which follows `travel`. */
  last?: Vector3;
  /** They are brought in, and so are not seen before it begins. */
  arrives: boolean;
}

/** Parts that cannot be added, and the others that are the reason. */
export interface Conflict {
  parts: number[];
  others: number[];
}

const MOST_ARROWS = 6;
const OVERLAP = 0.6; // of one arrival's flight with the next
const NEIGHBOURHOOD = 7; // typical parts to show around the new ones

/** How far the parts still have to go with this much done, and the leg that they are on. */
function progress({ travel, last }: Flight, done: number): [lag: Vector3, leg: Vector3] {
  const rest = (leg: Vector3, share: number) => leg.clone().multiplyScalar(ease(share) - 1);
  if (!last) return [rest(travel, done), travel];
  if (done < 0.5) return [rest(travel, 2 * done).sub(last), travel];
  return [rest(last, 2 * done - 1), last];
}

function reach(box: Box3, direction: Vector3): number {
  return Math.max(...corners(box).map((corner) => corner.dot(direction)));
}

export class ManualScene {
  /** While there is one, the step's other new parts are drawn in outline. */
  picked: PartRange | null = null;
  private readonly arrows: Arrow[];
  private readonly typicalSize: number;
  private readonly whole: PartRange;
  private frame: FrameData | null = null;
  private flights: Flight[] = [];
  private resting = new Map<number, Vector3>();
  private fresh = new Set<number>();
  private pointed: Flight[] = [];
  private arrowLength = 1;
  private viewKey = "";

  constructor(
    private readonly stage: Stage,
    private readonly batches: Batches,
    private readonly manual: ManualData,
  ) {
    const sizes = batches.boxes.map((box) => sizeOf(box).length()).filter((size) => size > 0);
    this.typicalSize = sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? 1;
    this.arrows = range(MOST_ARROWS).map(() => new Arrow(0xd92b1c, stage.orbit.camera));
    this.whole = { start: 0, end: manual.parts.length };
    stage.scene.add(batches, ...this.arrows);
  }

  showWhole(): void {
    this.frame = null;
    this.refill();
    [this.flights, this.pointed] = [[], []];
    this.resting.clear();
    this.fresh.clear();
    const view = this.manual.frames.find(({ builds }) => builds === null)?.view ?? null;
    this.look(this.batches.boxes, view, this.manual.up);
  }

  showStep(frame: FrameData): void {
    this.frame = frame;
    this.picked = null;
    const run = range(frame.end - frame.start).map((index) => frame.start + index);
    this.resting = new Map(
      run.filter((part) => part in frame.before).map((p) => [p, new Vector3(...frame.before[p])]),
    );
    const base = run.slice(0, (frame.arrivals[0]?.start ?? frame.end) - frame.start);
    this.flights = [...this.arrivals(frame, this.bounds(base)), ...this.slides(frame)];
    this.fresh = new Set([...(frame.opens ? base : []), ...this.flights.flatMap((f) => f.parts)]);
    const down = new Vector3(...frame.up).negate();
    // Straight down goes without saying, and arrows on every brick would hide the bricks.
    this.pointed = this.flights.filter(
      ({ parts, box, arrives, travel, last }) =>
        !box.isEmpty() &&
        travel.lengthSq() > 0 &&
        (!arrives || last || parts.length > 1 || travel.angleTo(down) > 0.1),
    );
    this.refill();

    const action = this.bounds([...this.fresh]);
    const around = action.clone().expandByScalar(NEIGHBOURHOOD * this.typicalSize);
    const subject = this.bounds(run).intersect(around);
    for (const { box, travel } of this.flights) {
      subject.union(box.clone().translate(travel.clone().multiplyScalar(-0.4)));
    }
    for (const [part, pose] of turningPoses(
      frame,
      frame.slides.map(() => 1),
    )) {
      subject.union(this.batches.boxes[part].clone().applyMatrix4(pose));
    }
    this.arrowLength = 0.16 * sizeOf(subject).length();
    for (const flight of this.pointed) subject.expandByPoint(this.tailOf(flight));
    this.look([subject], frame.view, frame.up);
  }

  /** Shows some parts, in red the others that they are at odds with, and the rest in outline. */
  showConflict({ parts, others }: Conflict): void {
    const all = [...parts, ...others];
    const { start, end } = this.frame ?? this.whole;
    const run = { start: Math.min(start, ...all), end: Math.max(end - 1, ...all) + 1 };
    this.batches.show(run, Emphasis.outlined);
    for (const part of parts) this.batches.offset(part, new Vector3(), Emphasis.fresh);
    for (const part of others) this.batches.offset(part, new Vector3(), Emphasis.blocking);
    for (const arrow of this.arrows) arrow.visible = false;
    const subject = this.bounds(all).expandByScalar(this.typicalSize / 8);
    this.look([subject], null, this.frame?.up ?? this.manual.up);
    this.stage.redraw();
  }

  /** Puts the parts of the present step, or of the whole, into the batches. */
  refill(): void {
    this.batches.show(this.frame ?? this.whole, this.frame ? Emphasis.earlier : Emphasis.plain);
    for (const part of Object.keys(this.frame?.turned ?? {}).map(Number)) {
      if (this.resting.has(part)) this.batches.pose(part, turnOf(this.frame, part));
    }
  }

  /** Draws the step with this fraction of it done. */
  advance(t: number): void {
    const offsets = new Map([...this.fresh].map((part) => [part, this.restOf(part).clone()]));
    const absent = new Set<number>();
    const overlap = this.flights.every(({ arrives }) => arrives) ? OVERLAP : 0;
    const clock = t * (1 + (this.flights.length - 1) * (1 - overlap));
    for (const arrow of this.arrows) arrow.visible = false;
    this.flights.forEach((flight, index) => {
      const done = clamp(clock - index * (1 - overlap), 0, 1);
      const [lag, travel] = progress(flight, done);
      for (const part of flight.parts) {
        offsets.get(part)?.add(lag);
        if (flight.arrives && done === 0) absent.add(part);
      }
      const arrow = done > 0 ? this.arrows[this.pointed.indexOf(flight)] : undefined;
      arrow?.aim(
        this.tailOf({ ...flight, travel }).add(lag),
        travel.clone().normalize(),
        this.arrowLength,
      );
    });
    for (const [part, offset] of this.resting) this.batches.offset(part, offset, Emphasis.earlier);
    const { start, end } = this.picked ?? this.whole;
    for (const [part, offset] of offsets) {
      const emphasis = start <= part && part < end ? Emphasis.fresh : Emphasis.outlined;
      this.batches.offset(part, offset, absent.has(part) ? Emphasis.absent : emphasis);
    }
    if (this.frame) {
      const { arrivals, slides } = this.frame;
      const done = slides.map((_, index) => ease(clamp(clock - arrivals.length - index, 0, 1)));
      for (const [part, pose] of turningPoses(this.frame, done)) {
        this.batches.pose(part, pose);
        this.batches.offset(part, new Vector3(), Emphasis.fresh);
      }
    }
    this.stage.redraw();
  }

  private restOf(part: number): Vector3 {
    return this.resting.get(part) ?? new Vector3();
  }

  private bounds(parts: number[]): Box3 {
    const all = new Box3();
    for (const part of parts) {
      const box = this.batches.boxes[part].clone();
      if (this.frame?.turned[part]) box.applyMatrix4(turnOf(this.frame, part));
      all.union(box.translate(this.restOf(part)));
    }
    return all;
  }

  private arrivals(frame: FrameData, base: Box3): Flight[] {
    return frame.arrivals.map(({ start, end, direction, approach }) => {
      const parts = range(end - start).map((index) => start + index);
      const [box, way] = [this.bounds(parts), new Vector3(...(approach?.direction ?? direction))];
      const size = Math.max(sizeOf(box).length(), this.typicalSize);
      const clear = reach(box, way) + reach(base, way.clone().negate());
      const distance = clamp((Number.isFinite(clear) ? clear : 0) + size / 3, size, 3 * size);
      const flight = { parts, box, travel: way.multiplyScalar(distance), arrives: true };
      if (!approach) return flight;
      return { ...flight, last: new Vector3(...direction).multiplyScalar(approach.distance) };
    });
  }

  /** Also moves the resting places on to where the slides end. */
  private slides(frame: FrameData): Flight[] {
    return frame.slides.map(({ parts, direction, distance }) => {
      const travel = new Vector3(...direction).multiplyScalar(distance);
      for (const part of parts) this.resting.set(part, this.restOf(part).add(travel));
      return { parts, box: this.bounds(parts), travel, arrives: false };
    });
  }

  /** An arrow trails the parts that arrive, and lies on those that slide. */
  private tailOf({ box, travel, arrives }: Flight): Vector3 {
    const [way, centre] = [travel.clone().normalize(), centreOf(box)];
    const back = arrives ? reach(box, way) - centre.dot(way) + this.arrowLength : 0;
    return centre.addScaledVector(way, -back);
  }

  /** Turns the camera only when the manual does, so that the reader's own angle is kept. */
  private look(subject: Box3[], view: Vec | null, up: Vec): void {
    const points = subject.filter((box) => !box.isEmpty()).flatMap(corners);
    const viewKey = `${view} ${up}`;
    const turned = view && viewKey !== this.viewKey ? new Vector3(...view) : undefined;
    this.stage.orbit.setUp(new Vector3(...up));
    this.stage.orbit.frame(points, this.viewKey ? 450 : 0, turned);
    this.viewKey = viewKey;
  }
}
