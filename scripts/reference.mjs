// Reads the API reference from the doc comments, with TypeDoc.
import { readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Application, Comment, CommentTag, Converter, TSConfigReader } from 'typedoc';
import { BuildError, root } from './build/process.mjs';

/** @import { DeclarationReflection, ProjectReflection } from 'typedoc' */

/** What a program imports, by its source. */
const ENTRIES = { 'index.ts': 'sqlite-raw', 'host/node/plugin.ts': 'sqlite-raw/plugin', 'sql.ts': 'sqlite-raw/sql' };

/** The groups in their order, each with the files that it takes. One named after a folder of src/api is an area. */
const GROUPS = {
  Providers: /^engine\.ts|state\/providers/,
  Errors: /base\/errors|state\/result|helpers\/check/,
  Helpers: /^helpers\//,
  'Async calls': /^async\//,
  Engine: /^api\/engine\/|calls\/(log|vfs)/,
  Connection: /^api\/connection\/|connection-state|calls\/auto/,
  Statement: /^api\/statement\/|statement-state|calls\/carray/,
  Callbacks: /^api\/callbacks\/|value-state|calls\/(vtab|callback)/,
  Storage: /^api\/storage\//,
  Session: /^api\/session\/|calls\/changeset/,
  'Other types': /state\/resource|base\/arguments/,
  Constants: /^generated\/constants/,
};

const AREAS = readdirSync(join(root, 'src/api'));

/** @param {string} text */
const plain = (text) => /** @type {const} */ ({ kind: 'text', text });

/** @param {DeclarationReflection} declaration */
const sourceOf = ({ sources }) => relative(join(root, 'src'), sources?.[0].fullFileName ?? '').replaceAll('\\', '/');

/**
 * Sorts the exports into groups, and puts the opening of each area above its group.
 * @param {Application} app
 * @param {ProjectReflection} project
 */
function arrange(app, project) {
  const modules = new Map(project.children?.map((module) => [sourceOf(module), module]));
  const moduleOf = (/** @type {string} */ file) => /** @type {DeclarationReflection} */ (modules.get(file));
  for (const [file, name] of Object.entries(ENTRIES)) moduleOf(file).name = name;

  const main = moduleOf('index.ts');
  for (const child of main.children ?? []) {
    const [group] = Object.entries(GROUPS).find(([, files]) => files.test(sourceOf(child))) ?? [];
    if (!group) app.logger.warn(`${child.name} is in none of the groups of scripts/reference.mjs`);
    if (group === 'Constants') child.comment = new Comment([plain('The constant of this name in sqlite3.h.')]);
    // A function's comments are on its signatures.
    const comment = child.comment ?? child.signatures?.[0].comment;
    if (group) comment?.blockTags.push(new CommentTag('@group', [plain(group)]));
  }

  main.comment ??= new Comment();
  for (const area of AREAS) {
    const module = moduleOf(`api/${area}/index.ts`);
    const title = area[0].toUpperCase() + area.slice(1);
    if (!module.comment) app.logger.warn(`src/api/${area}/index.ts has no opening comment`);
    main.comment.blockTags.push(
      new CommentTag('@groupDescription', [plain(`${title}\n`), ...(module.comment?.summary ?? [])]),
    );
    project.removeReflection(module);
  }
}

/** Throws for a broken link, an export without a comment, or any other warning. */
export async function readReference() {
  const files = [...Object.keys(ENTRIES), ...AREAS.map((area) => `api/${area}/index.ts`)];
  const app = await Application.bootstrap(
    {
      entryPoints: files.map((file) => join(root, 'src', file).replaceAll('\\', '/')),
      tsconfig: join(root, 'tsconfig.json'),
      name: 'sqlite-raw',
      readme: 'none',
      logLevel: 'Warn',
      // `npm run lint` checks the types.
      skipErrorChecking: true,
      // Otherwise the links to the source would name this checkout's remote.
      disableGit: true,
      sourceLinkTemplate: '../../../{path}',
      basePath: root,
      excludeInternal: true,
      intentionallyNotExported: ['Blobs', 'Chosen', 'CODE_NAMES', 'Integers', 'NodeBuffer'],
      useFirstParagraphOfCommentAsSummary: true,
      groupOrder: [...Object.keys(GROUPS), '*'],
      sort: ['kind', 'alphabetical'],
      kindSortOrder: ['Function', 'Variable', 'Class'],
      navigation: { includeGroups: true, includeFolders: false },
      validation: { notDocumented: true },
      requiredToBeDocumented: ['Module', 'Function', 'Variable', 'Class', 'Interface', 'TypeAlias'],
    },
    [new TSConfigReader()],
  );
  app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => arrange(app, project), -1000);
  // `this` is how a function learns that it was called as an engine's method. No caller passes it.
  app.converter.on(Converter.EVENT_CREATE_SIGNATURE, (_, signature) => {
    signature.parameters = signature.parameters?.filter(({ name }) => name !== 'this');
  });
  const project = await app.convert();
  if (project) app.validate(project);
  const requireNoWarning = () => {
    if (app.logger.hasErrors() || app.logger.hasWarnings()) throw new BuildError('The API reference has faults.');
  };
  requireNoWarning();
  return {
    project: /** @type {ProjectReflection} */ (project),
    /** @param {string} folder */
    async write(folder) {
      await app.generateDocs(this.project, folder);
      requireNoWarning();
    },
  };
}
