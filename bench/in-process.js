// Run by each Node in turn. It prints, as JSON, ratios that need no server.
import { randomFillSync } from 'node:crypto';
import { Writable } from 'node:stream';
import ExcelJS from 'exceljs';
import { Engine } from '../dist/content/engine.js';
import { bytesOf } from '../dist/content/core/piece.js';
import { seconds, speedRatios } from './measure.js';

const buffer = Buffer.allocUnsafeSlow(256 * 1024);
const engine = new Engine();
const content = engine.open('1GB');
const gibibyte = (fill) =>
  seconds(() => {
    for (let offset = 0; offset < content.size; offset += buffer.length) fill(buffer, offset);
  });
const [kernel] = await speedRatios(
  () => gibibyte((target) => randomFillSync(target)),
  [content.fill],
  gibibyte,
);

const workbook = () => engine.open('1000rows.xlsx', { columns: 100 });
function writeWithBallast() {
  const { size, fill } = workbook();
  for (let offset = 0; offset < size; offset += buffer.length)
    fill(buffer.subarray(0, size - offset), offset);
}
const read = await new ExcelJS.Workbook().xlsx.load(bytesOf(workbook()));
const rows = read.worksheets[0].getSheetValues().filter(Boolean);
async function writeWithExcelJs() {
  const writer = new ExcelJS.stream.xlsx.WorkbookWriter({
    stream: new Writable({ write: (chunk, encoding, done) => done() }),
  });
  const sheet = writer.addWorksheet('Table');
  for (const row of rows) sheet.addRow(row).commit();
  await writer.commit();
}
const [xlsx] = await speedRatios(() => seconds(writeWithExcelJs), [writeWithBallast], seconds);

console.log(JSON.stringify({ kernel, xlsx }));
