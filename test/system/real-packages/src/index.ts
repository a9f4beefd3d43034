import { readFile } from "node:fs/promises";
import { PutObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { Funq } from "funqy";
import pg from "pg";
import pino from "pino";
import sharp from "sharp";

export const save = Funq(async ({ note }: { note: string }) => {
  const client = new pg.Client(process.env.DATABASE_URL);
  await client.connect();
  try {
    return (await client.query("insert into notes values ($1) returning upper(note)", [note])).rows;
  } finally {
    await client.end();
  }
});

let logger: pino.Logger | undefined;

export const audit = Funq(({ note }: { note: string }) => {
  logger ??= pino({
    transport: {
      targets: [
        { target: "pino/file", options: { destination: 1 } },
        { target: "pino-pretty", options: { colorize: false, singleLine: true } },
      ],
    },
  });
  logger.info({ note }, "through a worker");
});

export const thumbnail = Funq(async ({ width }: { width: number }) => {
  const picture = await sharp({ create: { width: 64, height: 32, channels: 3, background: "red" } })
    .jpeg()
    .toBuffer();
  return { png: (await sharp(picture).resize(width).png().toBuffer()).toString("base64") };
});

export const upload = Funq(async ({ note }: { note: string }) => {
  const client = new S3Client({
    endpoint: process.env.S3_ENDPOINT,
    region: "us-east-1",
    forcePathStyle: true,
    credentials: { accessKeyId: "dummy", secretAccessKey: "dummy" },
  });
  const { ETag } = await client.send(new PutObjectCommand({ Bucket: "notes", Key: "first", Body: note }));
  return { etag: ETag };
});

export const greet = Funq(async ({ name }: { name: string }) => {
  const template = await readFile("templates/greeting.txt", "utf8");
  return { text: template.trim().replace("{name}", name) };
});

export const fail = Funq(() => {
  throw new Error("Out of paper");
});
