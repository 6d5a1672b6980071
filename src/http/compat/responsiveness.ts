// The configuration of the IETF responsiveness test: draft-ietf-ippm-responsiveness, "Responsiveness Test Server Discovery".
import type { Schemas } from '../../api/schemas.js';
import { GB, sizeLabel } from '../../units/size.js';
import type { Context, Handler } from '../context.js';
import { baseUrlOf } from '../links.js';
import { setCacheControl } from '../response/cache-control.js';
import { setWarning } from '../response/warning.js';

const LEAST_LARGE_BYTES = 8 * GB;
/** The test runs for about 20 seconds, so this is not used up even at 100 Gbit/s. */
const LARGE_BYTES = 256 * GB;

export function getResponsivenessConfiguration({ config }: Context): Handler {
  return (req, res) => {
    const base = baseUrlOf(req, config);
    const large = `${base}/__down?bytes=${Math.min(LARGE_BYTES, config.maxBytes)}`;
    const small = `${base}/__down?bytes=1`;
    const upload = `${base}/__up`;
    setWarning(
      res,
      config.http2
        ? undefined
        : 'The test needs HTTP/2 over TLS: set BALLAST_HTTP2, or use a proxy that offers it.',
      config.maxBytes < LEAST_LARGE_BYTES
        ? `The test needs a BALLAST_MAX_SIZE of at least ${sizeLabel(LEAST_LARGE_BYTES)}.`
        : undefined,
    );
    setCacheControl(res, { isOneOff: true });
    res.json({
      version: 1,
      urls: {
        large_download_url: large,
        small_download_url: small,
        upload_url: upload,
        // The Go client reads the names of an earlier draft. Clients must ignore names that they do not know.
        large_https_download_url: large,
        small_https_download_url: small,
        https_upload_url: upload,
      },
    } satisfies Schemas['ResponsivenessConfiguration']);
  };
}
