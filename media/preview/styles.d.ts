/** esbuild gathers the style sheets that scripts import into one file. */
declare module '*.css';
