import * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  LanguageClient,
  RevealOutputChannelOn,
  type InitializeParams,
  type Middleware,
} from "vscode-languageclient/node";
import { selector } from "../documents";

export interface ClientOptions {
  cwd: string;
  log: vscode.LogOutputChannel;
  middleware: Middleware;
  onClosed: () => void;
}

/** The connection to one server process. Its owner restarts it and speaks to the user. */
export class Client extends LanguageClient {
  constructor(command: string, { cwd, log, middleware, onClosed }: ClientOptions) {
    super(
      "oasis",
      "OASIS",
      { command, options: { cwd } },
      {
        documentSelector: selector,
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        initializationOptions: () => vscode.workspace.getConfiguration().get("oasis"),
        initializationFailedHandler: () => false,
        middleware,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            onClosed();
            return { action: CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
  }

  /** The library would pop up several messages, in its own terms, for one failure. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { oasisStatus: true, oasisView: true };
  }
}
