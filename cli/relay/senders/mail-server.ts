/** A connection to a mail server, which stays open from one mail to the next. */
import SMTPConnection from "nodemailer/lib/smtp-connection";
import type { Service } from "../../../src/estate/services.ts";
import { type Answer, refused } from "../sender.ts";

const IDLE_MS = 30_000;
const IMPLICIT_TLS_PORT = 465;

type Done<Value> = (error?: Error | null, value?: Value) => void;

/** The library reports a broken connection by an event, and a refusal through the callback. */
function step<Value>(connection: SMTPConnection, start: (done: Done<Value>) => void): Promise<Value> {
  return new Promise((resolve, reject) => {
    const onEnd = (): void => done(new Error("the server closed the connection"));
    const done: Done<Value> = (error, value) => {
      connection.off("error", done).off("end", onEnd);
      if (error) reject(error);
      else resolve(value as Value);
    };
    connection.once("error", done).once("end", onEnd);
    start(done);
  });
}

/** Kapacitor's choice. Like it, this keeps PLAIN off a connection that others could read. */
function signInMethod(connection: SMTPConnection, host: string): string {
  const offered = /^250.AUTH[ =](.*)/im.exec(connection.lastServerResponse || "")?.[1]?.toUpperCase() ?? "";
  if (offered.includes("CRAM-MD5")) return "CRAM-MD5";
  if (offered.includes("LOGIN") && !offered.includes("PLAIN")) return "LOGIN";
  if (connection.secure || ["localhost", "127.0.0.1", "::1"].includes(host)) return "PLAIN";
  throw new Error("the server offers no TLS, so the password is not sent");
}

export class MailServer {
  private connection: SMTPConnection | undefined;
  private idle: NodeJS.Timeout | undefined;

  constructor(private readonly timeoutMs: number) {}

  private async open(service: Service<"smtp">): Promise<SMTPConnection> {
    const { host, port, username, password } = service;
    const connection = new SMTPConnection({
      host,
      port,
      secure: port === IMPLICIT_TLS_PORT,
      tls: { rejectUnauthorized: !service["no-verify"] },
      connectionTimeout: this.timeoutMs,
      dnsTimeout: this.timeoutMs,
      greetingTimeout: this.timeoutMs,
      // A server may scan a mail before it answers, and giving up on that would send the mail twice.
      socketTimeout: IDLE_MS + this.timeoutMs,
    });
    this.connection = connection.on("error", () => {});
    await step(connection, (done) => connection.connect(done));
    if (username && connection.allowsAuth) {
      const auth = { user: username, pass: String(password), method: signInMethod(connection, host) };
      await step(connection, (done) => connection.login(auth, done));
    }
    return connection;
  }

  async send(
    service: Service<"smtp">,
    envelope: { from: string; to: string[] },
    mail: Buffer,
  ): Promise<Answer> {
    clearTimeout(this.idle);
    try {
      const connection = this.connection?.destroyed === false ? this.connection : await this.open(service);
      const { rejectedErrors = [] } = await step<SMTPConnection.SentMessageInfo>(connection, (done) =>
        connection.send(envelope, mail, done),
      );
      this.idle = setTimeout(() => this.close(), IDLE_MS).unref();
      // Another try would repeat the mail for those who have it.
      const left = rejectedErrors.map(({ recipient, response }) => `${recipient} (${response})`);
      return left.length ? refused(`sent to all but ${left.join(", ")}`) : { status: 200 };
    } catch (error) {
      this.connection?.close();
      this.connection = undefined;
      const { code, responseCode = 0, message } = error as SMTPConnection.SMTPError;
      // A refused greeting or sign-in says nothing of this mail, which waits until that is mended.
      const isAboutMail = (code === "EENVELOPE" || code === "EMESSAGE") && responseCode !== 530;
      if (isAboutMail && Math.floor(responseCode / 100) !== 4) return refused(message);
      if (responseCode) return { status: 503, reply: message };
      throw error;
    }
  }

  close(): void {
    clearTimeout(this.idle);
    if (this.connection?.destroyed === false) this.connection.quit();
    this.connection = undefined;
  }
}
