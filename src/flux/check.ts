/** Flux's own type checker. */
import type { Lsp } from "@influxdata/flux-lsp-node";
import { fluxLsp } from "./parser.ts";

export interface FluxError {
  readonly message: string;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
}

interface ServerMessage {
  readonly method?: string;
  readonly params: {
    readonly uri: string;
    readonly diagnostics: readonly {
      readonly message: string;
      readonly severity: number;
      readonly range: { readonly start: { readonly line: number; readonly character: number } };
    }[];
  };
}

const ERROR_SEVERITY = 1;

export const isValidFlux = (text: string): boolean => fluxLsp().is_valid_flux(text);

/** Empty if the text is valid. Only the language server tells where an error is, and it answers asynchronously. */
export async function typeErrors(text: string): Promise<FluxError[]> {
  if (isValidFlux(text)) return [];
  const errors = await askLanguageServer(text);
  return errors.length ? errors : [{ message: "Flux's type checker refuses it", line: 1, column: 1 }];
}

let server: Promise<Lsp> | undefined;
let opened = 0;
const errorsByDocument = new Map<string, FluxError[]>();

const send = (to: Lsp, message: object): Promise<unknown> =>
  to.send(JSON.stringify({ jsonrpc: "2.0", ...message }));

function receive(json: string): void {
  const { method, params } = JSON.parse(json) as ServerMessage;
  if (method !== "textDocument/publishDiagnostics") return;
  for (const { message, severity, range } of params.diagnostics) {
    const error = { message, line: range.start.line + 1, column: range.start.character + 1 };
    if (severity === ERROR_SEVERITY) errorsByDocument.get(params.uri)?.push(error);
  }
}

/** The constructor always writes a complaint about its own logger to the console. */
function newQuietServer(): Lsp {
  /* eslint-disable no-console */
  const { error } = console;
  console.error = () => {};
  try {
    return new (fluxLsp().Lsp)();
  } finally {
    console.error = error;
  }
  /* eslint-enable no-console */
}

async function startServer(): Promise<Lsp> {
  const started = newQuietServer();
  started.onMessage(receive);
  void started.run();
  await send(started, { id: 1, method: "initialize", params: { capabilities: {} } });
  return started;
}

async function askLanguageServer(text: string): Promise<FluxError[]> {
  // Files in one folder would be checked as one package.
  const uri = `file:///${++opened}/task.flux`;
  const errors: FluxError[] = [];
  const lsp = await (server ??= startServer());
  errorsByDocument.set(uri, errors);
  const textDocument = { uri, languageId: "flux", version: 1, text };
  await send(lsp, { method: "textDocument/didOpen", params: { textDocument } });
  await send(lsp, { method: "textDocument/didClose", params: { textDocument: { uri } } });
  errorsByDocument.delete(uri);
  return errors;
}
