/** Flux's own parser and type checker. They are 4 MB of WebAssembly, so they load when first asked for. */
import { createRequire } from "node:module";
import type * as FluxLsp from "@influxdata/flux-lsp-node";

let loaded: typeof FluxLsp | undefined;

export const fluxLsp = (): typeof FluxLsp =>
  (loaded ??= createRequire(import.meta.url)("@influxdata/flux-lsp-node") as typeof FluxLsp);

/** Both count from 1, and columns count bytes. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export interface Located {
  readonly location: { readonly start: Position; readonly end: Position };
}

/** As much of Flux's syntax tree as the emitter reads. */
export interface ParsedFile {
  readonly package: Located | null;
  readonly imports: readonly (Located & {
    readonly as: { readonly name: string } | null;
    readonly path: { readonly value: string };
  })[];
  readonly body: readonly (Located & {
    readonly id?: { readonly name: string };
    readonly expression?: { readonly value?: unknown; readonly errors?: unknown };
  })[];
}

export const parseFlux = (text: string): ParsedFile => fluxLsp().parse(text) as ParsedFile;
