// Puts as much of ClickHouse's HTTP interface as satbo uses in front of chdb: node serve.js PORT FOLDER
// There are no users. A user's name other than "default" stands for a profile: "limit=5,readonly=1".
'use strict';
const http = require('http');
const { Session } = require('chdb');

const [port, folder] = process.argv.slice(2);
// The engine runs for as long as some session is open.
const anchor = new Session(folder);

function answer(request, sql) {
  const { default_format: format, database, readonly, ...settings } =
    Object.fromEntries(new URL(request.url, 'http://127.0.0.1').searchParams);
  const user = Buffer.from(request.headers.authorization.split(' ')[1], 'base64').toString().replace(/:[^:]*$/, '');
  const session = new Session(anchor.path);
  try {
    if (user !== 'default') session.query(`SET ${user}`);
    if (database) session.query(`USE ${database}`);
    const changes = Object.entries(readonly ? { ...settings, readonly } : settings)
      .map(([name, value]) => `${name} = '${value.replace(/['\\]/g, '\\$&')}'`);
    if (changes.length > 0) session.query(`SET ${changes.join(', ')}`);
    return session.query(sql, format);
  } finally {
    session.close();
  }
}

http.createServer(async (request, response) => {
  const chunks = [];
  for await (const chunk of request) chunks.push(chunk);
  try {
    response.end(answer(request, Buffer.concat(chunks).toString()));
  } catch (error) {
    response.writeHead(500).end(error.message);
  }
}).listen(Number(port), '127.0.0.1');
