import { type OutgoingHttpHeader, type OutgoingHttpHeaders, ServerResponse } from 'node:http';

/**
 * A response that keeps its headers in a list until they are sent. Node keeps them in a table by their names in lower
 * case, which for the 14 headers of a download takes a tenth of a small response's time.
 */
export class ListedHeadersResponse extends ServerResponse {
  /** Names and values by turns, as `writeHead` takes them. */
  private readonly listed: OutgoingHttpHeader[] = [];

  override setHeader(name: string, value: number | string | readonly string[]): this {
    // Node refuses it.
    if (this.headersSent) return super.setHeader(name, value);
    const at = this.placeOf(name);
    if (at < 0) this.listed.push(name, value as OutgoingHttpHeader);
    else this.listed[at + 1] = value as OutgoingHttpHeader;
    return this;
  }

  override getHeader(name: string): OutgoingHttpHeader | undefined {
    const at = this.placeOf(name);
    return at < 0 ? undefined : this.listed[at + 1];
  }

  override hasHeader(name: string): boolean {
    return this.placeOf(name) >= 0;
  }

  override getHeaderNames(): string[] {
    return this.listed.filter((_, at) => at % 2 === 0).map((name) => String(name).toLowerCase());
  }

  override getHeaders(): OutgoingHttpHeaders {
    return Object.fromEntries(this.getHeaderNames().map((name) => [name, this.getHeader(name)]));
  }

  override removeHeader(name: string): void {
    super.removeHeader(name);
    const at = this.placeOf(name);
    if (at >= 0) this.listed.splice(at, 2);
  }

  /** Node calls this with the first bytes of the body. Headers are given only through `setHeader`. */
  override writeHead(statusCode: number): this {
    return super.writeHead(statusCode, this.listed);
  }

  private placeOf(name: string): number {
    const { listed } = this;
    for (let at = 0; at < listed.length; at += 2) {
      const other = listed[at] as string;
      const mayMatch =
        other.length === name.length && (other.charCodeAt(0) | 32) === (name.charCodeAt(0) | 32);
      if (mayMatch && other.toLowerCase() === name.toLowerCase()) return at;
    }
    return -1;
  }
}
