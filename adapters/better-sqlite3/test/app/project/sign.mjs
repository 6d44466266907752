// node sign.mjs up|in: one run of an application on better-auth.
import { getMigrations } from 'better-auth/db/migration';
import { auth } from './auth.mjs';

const body = { name: 'Nina Plaintext', email: 'nina@example.com', password: 'a long password' };
const { toBeCreated, runMigrations } = await getMigrations(auth.options);
await runMigrations();
const sign = process.argv[2] === 'up' ? auth.api.signUpEmail : auth.api.signInEmail;
const { headers } = await sign({ body, returnHeaders: true });
const { user } = await auth.api.getSession({ headers: { cookie: headers.get('set-cookie') } });
const impostor = await auth.api
  .signInEmail({ body: { ...body, password: 'a wrong one' } })
  .catch(({ status }) => status);
console.log(JSON.stringify({ created: toBeCreated.map(({ table }) => table).sort(), name: user.name, impostor }));
