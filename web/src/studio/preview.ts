/** The shape to be cut, in 3D. */

import {
  Box3,
  BoxGeometry,
  Color,
  DoubleSide,
  InstancedMesh,
  Matrix4,
  Mesh,
  MeshLambertMaterial,
  Vector3,
} from "three";
import { corners, surfaceOf } from "../common/geometry";
import type { MeshData, Vec } from "../common/payload";
import { Stage } from "../common/stage";
import { DIRECTIONS } from "../puzzle/grid";
import { colourOf, type Voxels } from "./voxels";

const BODY = new Color(0xecc38c);
const LAYER = new Color(0x4f86ec);

export class Preview {
  readonly stage = new Stage("The shape in 3D", "You can still design and download.");
  private readonly cube = new BoxGeometry(0.96, 0.96, 0.96).translate(0.5, 0.5, 0.5);
  private readonly material = new MeshLambertMaterial({ flatShading: true, side: DoubleSide });
  private shown: Mesh | null = null;

  constructor(private readonly colours: Vec[]) {
    this.stage.allowTipping();
  }

  /** The layer that is being painted stands out. Pieces are cut away above it, to show it. */
  showVoxels(voxels: Voxels, layer: number | null, pieces: boolean): void {
    const top = pieces && layer !== null ? layer : voxels.size[2];
    const has = (cell: Vec) => cell[2] <= top && voxels.at(...cell) > 0;
    const exposed: Vec[] = [];
    const open = (cell: Vec) =>
      DIRECTIONS.some(({ axis, sign }) => !has(cell.with(axis, cell[axis] + sign) as Vec));
    voxels.each((...cell) => has(cell) && open(cell) && exposed.push(cell));
    const cubes = new InstancedMesh(this.cube, this.material, exposed.length);
    exposed.forEach((cell, index) => {
      const own = pieces && new Color(colourOf(this.colours, voxels.at(...cell)));
      cubes.setMatrixAt(index, new Matrix4().makeTranslation(...cell));
      cubes.setColorAt(index, own || (cell[2] === layer ? LAYER : BODY));
    });
    this.material.color.set(0xffffff);
    this.replace(cubes, new Box3(new Vector3(), new Vector3(...voxels.size)));
  }

  showMesh(data: MeshData): void {
    const mesh = new Mesh(surfaceOf(data), this.material);
    this.material.color.copy(BODY);
    this.replace(mesh, new Box3().setFromObject(mesh));
  }

  private replace(mesh: Mesh, box: Box3): void {
    if (this.shown instanceof InstancedMesh) this.shown.dispose();
    else this.shown?.geometry.dispose();
    this.shown?.removeFromParent();
    this.shown = mesh;
    this.stage.scene.add(mesh);
    this.stage.orbit.frame(corners(box));
  }
}
