SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public."Album" (
    id integer NOT NULL,
    title text NOT NULL,
    "artistId" integer NOT NULL
);
CREATE SEQUENCE public."Album_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Album_id_seq" OWNED BY public."Album".id;
CREATE TABLE public."Artist" (
    id integer NOT NULL,
    name text NOT NULL,
    "imageUrl" text
);
CREATE SEQUENCE public."Artist_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Artist_id_seq" OWNED BY public."Artist".id;
CREATE TABLE public."Customer" (
    id integer NOT NULL,
    "firstName" text NOT NULL,
    "lastName" text NOT NULL,
    company text,
    address text,
    city text,
    state text,
    country text,
    "postalCode" text,
    phone text,
    fax text,
    email text NOT NULL,
    "supportRepId" integer
);
CREATE SEQUENCE public."Customer_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Customer_id_seq" OWNED BY public."Customer".id;
CREATE TABLE public."Employee" (
    id integer NOT NULL,
    "lastName" text NOT NULL,
    "firstName" text NOT NULL,
    title text,
    "birthDate" timestamp(3) without time zone,
    "hireDate" timestamp(3) without time zone,
    address text,
    city text,
    state text,
    country text,
    "postalCode" text,
    phone text,
    fax text,
    email text,
    "reportsTo" integer
);
CREATE SEQUENCE public."Employee_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Employee_id_seq" OWNED BY public."Employee".id;
CREATE TABLE public."Genre" (
    id integer NOT NULL,
    name text NOT NULL
);
CREATE SEQUENCE public."Genre_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Genre_id_seq" OWNED BY public."Genre".id;
CREATE TABLE public."Invoice" (
    id integer NOT NULL,
    "invoiceDate" timestamp(3) without time zone NOT NULL,
    "billingAddress" text,
    "billingCity" text,
    "billingState" text,
    "billingCountry" text,
    "billingPostalCode" text,
    total numeric(10,2) NOT NULL,
    "customerId" integer NOT NULL
);
CREATE TABLE public."InvoiceLine" (
    id integer NOT NULL,
    "unitPrice" numeric(10,2) NOT NULL,
    quantity integer NOT NULL,
    "invoiceId" integer NOT NULL,
    "trackId" integer NOT NULL
);
CREATE SEQUENCE public."InvoiceLine_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."InvoiceLine_id_seq" OWNED BY public."InvoiceLine".id;
CREATE SEQUENCE public."Invoice_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Invoice_id_seq" OWNED BY public."Invoice".id;
CREATE TABLE public."MediaType" (
    id integer NOT NULL,
    name text NOT NULL
);
CREATE SEQUENCE public."MediaType_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."MediaType_id_seq" OWNED BY public."MediaType".id;
CREATE TABLE public."Playlist" (
    id integer NOT NULL,
    name text NOT NULL,
    version integer DEFAULT 1 NOT NULL
);
CREATE TABLE public."PlaylistTrack" (
    "playlistId" integer NOT NULL,
    "trackId" integer NOT NULL
);
CREATE SEQUENCE public."Playlist_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Playlist_id_seq" OWNED BY public."Playlist".id;
CREATE TABLE public."Track" (
    id integer NOT NULL,
    name text NOT NULL,
    composer text,
    milliseconds integer NOT NULL,
    bytes integer,
    "unitPrice" numeric(10,2) NOT NULL,
    "albumId" integer,
    "genreId" integer,
    "mediaTypeId" integer NOT NULL
);
CREATE SEQUENCE public."Track_id_seq"
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public."Track_id_seq" OWNED BY public."Track".id;
CREATE TABLE public._prisma_migrations (
    id character varying(36) NOT NULL,
    checksum character varying(64) NOT NULL,
    finished_at timestamp with time zone,
    migration_name character varying(255) NOT NULL,
    logs text,
    rolled_back_at timestamp with time zone,
    started_at timestamp with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL,
    applied_steps_count integer DEFAULT 0 NOT NULL
);
ALTER TABLE ONLY public."Album" ALTER COLUMN id SET DEFAULT nextval('public."Album_id_seq"'::regclass);
ALTER TABLE ONLY public."Artist" ALTER COLUMN id SET DEFAULT nextval('public."Artist_id_seq"'::regclass);
ALTER TABLE ONLY public."Customer" ALTER COLUMN id SET DEFAULT nextval('public."Customer_id_seq"'::regclass);
ALTER TABLE ONLY public."Employee" ALTER COLUMN id SET DEFAULT nextval('public."Employee_id_seq"'::regclass);
ALTER TABLE ONLY public."Genre" ALTER COLUMN id SET DEFAULT nextval('public."Genre_id_seq"'::regclass);
ALTER TABLE ONLY public."Invoice" ALTER COLUMN id SET DEFAULT nextval('public."Invoice_id_seq"'::regclass);
ALTER TABLE ONLY public."InvoiceLine" ALTER COLUMN id SET DEFAULT nextval('public."InvoiceLine_id_seq"'::regclass);
ALTER TABLE ONLY public."MediaType" ALTER COLUMN id SET DEFAULT nextval('public."MediaType_id_seq"'::regclass);
ALTER TABLE ONLY public."Playlist" ALTER COLUMN id SET DEFAULT nextval('public."Playlist_id_seq"'::regclass);
ALTER TABLE ONLY public."Track" ALTER COLUMN id SET DEFAULT nextval('public."Track_id_seq"'::regclass);
INSERT INTO public."Album" (id, title, "artistId") VALUES (3, 'Low Water', 7);
INSERT INTO public."Artist" (id, name, "imageUrl") VALUES (7, 'Três Faróis', NULL);
INSERT INTO public."Customer" (id, "firstName", "lastName", company, address, city, state, country, "postalCode", phone, fax, email, "supportRepId") VALUES (4, 'Pia', 'Stone', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'pia@example.com', 2);
INSERT INTO public."Employee" (id, "lastName", "firstName", title, "birthDate", "hireDate", address, city, state, country, "postalCode", phone, fax, email, "reportsTo") VALUES (1, 'Quill', 'Ines', NULL, '1961-04-05 00:00:00', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public."Employee" (id, "lastName", "firstName", title, "birthDate", "hireDate", address, city, state, country, "postalCode", phone, fax, email, "reportsTo") VALUES (2, 'Reed', 'Otto', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 1);
INSERT INTO public."Genre" (id, name) VALUES (1, 'Harbour songs');
INSERT INTO public."Invoice" (id, "invoiceDate", "billingAddress", "billingCity", "billingState", "billingCountry", "billingPostalCode", total, "customerId") VALUES (9, '2025-06-07 08:09:10', NULL, NULL, NULL, NULL, NULL, 2.50, 4);
INSERT INTO public."InvoiceLine" (id, "unitPrice", quantity, "invoiceId", "trackId") VALUES (1, 1.25, 2, 9, 5);
INSERT INTO public."MediaType" (id, name) VALUES (1, 'Wax cylinder');
INSERT INTO public."Playlist" (id, name, version) VALUES (1, 'Renamed', 2);
INSERT INTO public."PlaylistTrack" ("playlistId", "trackId") VALUES (1, 5);
INSERT INTO public."Track" (id, name, composer, milliseconds, bytes, "unitPrice", "albumId", "genreId", "mediaTypeId") VALUES (5, 'Ebb', NULL, 61000, NULL, 1.25, 3, 1, 1);
INSERT INTO public._prisma_migrations (id, checksum, finished_at, migration_name, logs, rolled_back_at, started_at, applied_steps_count) VALUES ('b528412a-f099-40c3-92aa-3436fcb17680', 'b5a9ca39f9ef1e5e7cd43a9787ca7d70e6cc6b37a788575e545920ff4508c349', '2026-12-21 12:35:22.030224-03:30', '20261220061716_init', NULL, NULL, '2026-12-21 12:35:22.030224-03:30', 1);
INSERT INTO public._prisma_migrations (id, checksum, finished_at, migration_name, logs, rolled_back_at, started_at, applied_steps_count) VALUES ('0c041020-a84f-439d-a366-aa33c647da1d', 'a49d56794b3c7b11464b83e692fa18f1d25997dc01669d28e1e5f64c7571f0e1', '2026-12-21 12:35:22.084246-03:30', '20261220062647_artist_image', NULL, NULL, '2026-12-21 12:35:22.084246-03:30', 1);
INSERT INTO public._prisma_migrations (id, checksum, finished_at, migration_name, logs, rolled_back_at, started_at, applied_steps_count) VALUES ('cd69c199-0c0e-49f6-bbcc-b926c46a124c', '8aed61c8fefa8f4bd685e128d195664f9517745d87c8d440504b6198d447f698', '2026-12-21 12:35:22.085737-03:30', '20261220071916_playlist_version', NULL, NULL, '2026-12-21 12:35:22.085737-03:30', 1);
SELECT pg_catalog.setval('public."Album_id_seq"', 3, true);
SELECT pg_catalog.setval('public."Artist_id_seq"', 7, true);
SELECT pg_catalog.setval('public."Customer_id_seq"', 4, true);
SELECT pg_catalog.setval('public."Employee_id_seq"', 2, true);
SELECT pg_catalog.setval('public."Genre_id_seq"', 1, true);
SELECT pg_catalog.setval('public."InvoiceLine_id_seq"', 1, true);
SELECT pg_catalog.setval('public."Invoice_id_seq"', 9, true);
SELECT pg_catalog.setval('public."MediaType_id_seq"', 1, true);
SELECT pg_catalog.setval('public."Playlist_id_seq"', 1, true);
SELECT pg_catalog.setval('public."Track_id_seq"', 5, true);
ALTER TABLE ONLY public."Album"
    ADD CONSTRAINT "Album_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Artist"
    ADD CONSTRAINT "Artist_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Customer"
    ADD CONSTRAINT "Customer_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Employee"
    ADD CONSTRAINT "Employee_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Genre"
    ADD CONSTRAINT "Genre_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."InvoiceLine"
    ADD CONSTRAINT "InvoiceLine_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Invoice"
    ADD CONSTRAINT "Invoice_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."MediaType"
    ADD CONSTRAINT "MediaType_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."PlaylistTrack"
    ADD CONSTRAINT "PlaylistTrack_pkey" PRIMARY KEY ("playlistId", "trackId");
ALTER TABLE ONLY public."Playlist"
    ADD CONSTRAINT "Playlist_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public."Track"
    ADD CONSTRAINT "Track_pkey" PRIMARY KEY (id);
ALTER TABLE ONLY public._prisma_migrations
    ADD CONSTRAINT _prisma_migrations_pkey PRIMARY KEY (id);
CREATE INDEX "Album_artistId_idx" ON public."Album" USING btree ("artistId");
CREATE INDEX "Artist_name_idx" ON public."Artist" USING btree (name);
CREATE UNIQUE INDEX "Customer_email_key" ON public."Customer" USING btree (email);
CREATE INDEX "Customer_supportRepId_idx" ON public."Customer" USING btree ("supportRepId");
CREATE INDEX "Employee_reportsTo_idx" ON public."Employee" USING btree ("reportsTo");
CREATE INDEX "InvoiceLine_invoiceId_idx" ON public."InvoiceLine" USING btree ("invoiceId");
CREATE INDEX "InvoiceLine_trackId_idx" ON public."InvoiceLine" USING btree ("trackId");
CREATE INDEX "Invoice_customerId_idx" ON public."Invoice" USING btree ("customerId");
CREATE INDEX "PlaylistTrack_trackId_idx" ON public."PlaylistTrack" USING btree ("trackId");
CREATE INDEX "Track_albumId_idx" ON public."Track" USING btree ("albumId");
CREATE INDEX "Track_genreId_idx" ON public."Track" USING btree ("genreId");
CREATE INDEX "Track_mediaTypeId_idx" ON public."Track" USING btree ("mediaTypeId");
CREATE INDEX "Track_name_idx" ON public."Track" USING btree (name);
ALTER TABLE ONLY public."Album"
    ADD CONSTRAINT "Album_artistId_fkey" FOREIGN KEY ("artistId") REFERENCES public."Artist"(id) ON UPDATE CASCADE;
ALTER TABLE ONLY public."Customer"
    ADD CONSTRAINT "Customer_supportRepId_fkey" FOREIGN KEY ("supportRepId") REFERENCES public."Employee"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Employee"
    ADD CONSTRAINT "Employee_reportsTo_fkey" FOREIGN KEY ("reportsTo") REFERENCES public."Employee"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."InvoiceLine"
    ADD CONSTRAINT "InvoiceLine_invoiceId_fkey" FOREIGN KEY ("invoiceId") REFERENCES public."Invoice"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."InvoiceLine"
    ADD CONSTRAINT "InvoiceLine_trackId_fkey" FOREIGN KEY ("trackId") REFERENCES public."Track"(id) ON UPDATE CASCADE;
ALTER TABLE ONLY public."Invoice"
    ADD CONSTRAINT "Invoice_customerId_fkey" FOREIGN KEY ("customerId") REFERENCES public."Customer"(id) ON UPDATE CASCADE;
ALTER TABLE ONLY public."PlaylistTrack"
    ADD CONSTRAINT "PlaylistTrack_playlistId_fkey" FOREIGN KEY ("playlistId") REFERENCES public."Playlist"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."PlaylistTrack"
    ADD CONSTRAINT "PlaylistTrack_trackId_fkey" FOREIGN KEY ("trackId") REFERENCES public."Track"(id) ON UPDATE CASCADE ON DELETE CASCADE;
ALTER TABLE ONLY public."Track"
    ADD CONSTRAINT "Track_albumId_fkey" FOREIGN KEY ("albumId") REFERENCES public."Album"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Track"
    ADD CONSTRAINT "Track_genreId_fkey" FOREIGN KEY ("genreId") REFERENCES public."Genre"(id) ON UPDATE CASCADE ON DELETE SET NULL;
ALTER TABLE ONLY public."Track"
    ADD CONSTRAINT "Track_mediaTypeId_fkey" FOREIGN KEY ("mediaTypeId") REFERENCES public."MediaType"(id) ON UPDATE CASCADE;
