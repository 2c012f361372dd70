import { randomBytes } from 'node:crypto';

export interface PageResources {
  script: string;
  style: string;
  /** The origin that serves the two, as a source of the content security policy. */
  origin: string;
}

/** The page holds nothing of the user's: their names arrive in messages, and become text nodes. */
export function previewPage({ script, style, origin }: PageResources): string {
  const nonce = randomBytes(16).toString('base64');
  const policy = `default-src 'none'; img-src data:; style-src ${origin}; script-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Preview</title>
    <link rel="stylesheet" href="${style}">
  </head>
  <body><script nonce="${nonce}" src="${script}"></script></body>
</html>`;
}
