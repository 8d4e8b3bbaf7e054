/** Talks to the studio's server. `keypiece/studio/app.py` is the other side of this. */

import type { MeshData, Payload, Vec } from "../common/payload";
import type { Conflict } from "../manual/scene";

/** `cells` has a 0 or a 1 for each cell, z changing fastest, and `labels` a digit in base 36. */
export interface ShapeData {
  name: string;
  size: Vec;
  cells: string;
  labels?: string;
  groups?: number[][];
  /** The sticks of a built-in burr, and perhaps their length: "6" or "6x8". */
  burr?: string;
}

export interface MeshSource {
  name: string;
  mesh: MeshData;
  number: number;
}

export type Source = ShapeData | MeshSource;
export type Options = Record<string, number | string | boolean | number[]>;

export interface Settings {
  shapes: ShapeData[];
  /** Those that come with a shape, by its name. */
  shapeOptions: Record<string, Options>;
  suffixes: string[];
  uploadBytes: number;
  mostPieces: number;
  mostResolution: number;
  voxelSize: number;
  clearance: number;
  bevel: number;
  jointClearance: number;
  bed: [number, number];
  /** Of the pieces, in the order of their labels. */
  colours: Vec[];
}

export interface Status {
  task: string | null;
  seconds: number;
  candidates: number;
  /** When each new level was reached. */
  climb: [seconds: number, level: number][];
  /** While a mesh is being fitted, the share of that which is done. */
  fit: number | null;
  /** Empty while a design searches. */
  doing: string;
  share: number | null;
  error: string | null;
  warnings: string[];
  stopped: boolean;
  conflict: Conflict | null;
}

/** What was chosen in the file that a result came from, and what there is to choose. */
export interface FileData {
  choices: Record<string, number | string | null>;
  problems?: string[];
  saved?: number;
  ldraw?: boolean;
  hasSteps?: boolean;
  needsLibrary?: boolean;
}

export interface AssembliesData {
  count: number;
  solutions: number;
  /** The solutions past these need turns. */
  bySlides: number;
  levels: number[];
  undecided: number;
  complete: boolean;
  verdict: string;
  shown: number | null;
}

export interface ResultData {
  page: Payload;
  downloads: string[];
  version: number;
  place: string;
  file: FileData | null;
  assemblies: AssembliesData | null;
  problems: { count: number; listed: (Conflict & { text: string; step: number })[] } | null;
  edits: number;
}

export interface PrintData {
  fitTest: boolean;
  options: Options;
  bed: [number, number];
  files: string[];
  objects: { name: string; colour: Vec; bed: number; mesh: MeshData }[];
  pieces: { label: number; parts: number; overhang: number; neck: number; volume: number }[];
}

export interface Listed {
  name: string;
  detail: string;
  unsaved: boolean;
  shown: boolean;
}

export interface Work {
  source: Source | null;
  options: Options | null;
  result: ResultData | null;
  latest: "source" | "result";
  results: Listed[];
  print: PrintData | null;
}

/** The routes that take JSON and begin a task. */
export type Route =
  "design" | "reopen" | "library" | "select" | "assemble" | "solution" | "print" | "edit";

/** Asks the server for a task, and shows what comes of it. */
export type Begin = (route: Route, body: object) => void;

async function call(route: string, body?: Blob | object): Promise<Response> {
  const request = body && {
    method: "POST",
    body: body instanceof Blob ? body : JSON.stringify(body),
  };
  const response = await fetch(`/api/${route}`, request).catch(() => {
    throw new Error("The studio is not answering. Start it again with “keypiece studio”.");
  });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({}));
  throw new Error(reply.error ?? `The studio answered with status ${response.status}.`);
}

export const server = {
  status: async (): Promise<Status> => (await call("status")).json(),
  work: async (): Promise<Work> => (await call("work")).json(),
  open: (file: File) => call(`open?name=${encodeURIComponent(file.name)}`, file),
  begin: (route: Route, body: object) => call(route, body),
  stop: () => call("stop", {}),
  /** Null if it was stopped. */
  async download(kind: string, options: Options): Promise<File | null> {
    const response = await call("download", { kind, ...options });
    if (response.status === 204) return null;
    const name = response.headers.get("Content-Disposition")?.split("''")[1] ?? kind;
    return new File([await response.blob()], decodeURIComponent(name), {
      type: "application/octet-stream",
    });
  },
};
