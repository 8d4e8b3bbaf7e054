/** The printer's beds in 3D, side by side, with what is printed on each. */

import {
  Box3,
  BufferGeometry,
  Color,
  Group,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  PlaneGeometry,
  Vector3,
} from "three";
import { range } from "../common/dom";
import { corners, surfaceOf } from "../common/geometry";
import { Stage } from "../common/stage";
import type { PrintData } from "./server";

const GRID = 10; // millimetres
const BETWEEN = 20;
const VIEW = new Vector3(0.25, -1, 1.25);

function plate([width, depth]: [number, number]): Group {
  const surface = new PlaneGeometry(width, depth).translate(width / 2, depth / 2, -0.6);
  const at = (x: number, y: number) => new Vector3(x, y, -0.2);
  const marks = (length: number) => range(Math.min(length / GRID, 200)).map((it) => it * GRID);
  const ends = [
    ...marks(width).flatMap((x) => [at(x, 0), at(x, depth)]),
    ...marks(depth).flatMap((y) => [at(0, y), at(width, y)]),
  ];
  const lines = new BufferGeometry().setFromPoints(ends);
  return new Group().add(
    new Mesh(surface, new MeshBasicMaterial({ color: 0x3b4556 })),
    new LineSegments(lines, new LineBasicMaterial({ color: 0x566277 })),
  );
}

export class Beds {
  readonly stage = new Stage("The printer's bed in 3D", "You can still download the files.");
  private readonly shown = new Group();

  constructor() {
    this.stage.orbit.setUp(new Vector3(0, 0, 1));
    this.stage.scene.add(this.shown);
  }

  /** The fit test is small, so it is seen from close by. */
  show({ bed, objects, fitTest }: Pick<PrintData, "bed" | "objects" | "fitTest">): void {
    this.shown.traverse((it) => (it as Partial<Mesh>).geometry?.dispose());
    this.shown.clear();
    const count = Math.max(0, ...objects.map((it) => it.bed)) + 1;
    const across = Math.ceil(Math.sqrt(count));
    const plates = range(count).map((index) => {
      const [x, y] = [index % across, -Math.floor(index / across)];
      return plate(bed)
        .translateX(x * (bed[0] + BETWEEN))
        .translateY(y * (bed[1] + BETWEEN));
    });
    const printed = new Box3();
    for (const { mesh, colour, bed: index } of objects) {
      const color = new Color(`rgb(${colour.join()})`);
      const material = new MeshLambertMaterial({ color, flatShading: true });
      const solid = new Mesh(surfaceOf(mesh), material);
      plates[index].add(solid);
      printed.expandByObject(solid);
    }
    this.shown.add(...plates);
    this.stage.orbit.frame(
      corners(fitTest ? printed : new Box3().setFromObject(this.shown)),
      0,
      VIEW,
    );
  }
}
