import type { SeedData } from "./seed.ts";

// An invented shop, for when no seed file is given.

const genres = ["Rock", "Jazz", "Folk", "Electronic", "Soul", "Latin"];

const mediaTypes = ["MPEG audio file", "FLAC audio file", "AAC audio file"];

/** Each artist with a genre, then albums as "title: track, track". */
const artists: [name: string, genre: string, ...albums: string[]][] = [
  [
    "The Paper Lighthouses",
    "Rock",
    "Salt on the Wires: Low Tide Radio, Breakwater, Keeper's Daughter, Fog Signal, Nine Miles Out, Last Ferry Home",
    "Dry Dock: Rust and Rivets, Harbour Lights Off, 100% Chance of Rain, Ballast, The Long Pier",
    "Live at the Customs House: Breakwater (Live), Fog Signal (Live), Ballast (Live), Encore for the Gulls",
  ],
  [
    "Night Tram Quartet",
    "Jazz",
    "Terminus: Platform Two, Blues for a Late Conductor, Request Stop, Overhead Lines, Depot at Dawn",
    "Transfer Ticket: Waltz on Wet Rails, Standing Room, A Minor Delay, Circle Route",
  ],
  [
    "Juniper & the Millrace",
    "Folk",
    "Windfall: The Orchard Wall, Cider Moon, Two Crows, Ladder in the Grass, First Frost",
    "Letters from the Upper Field: Dear Hedgerow, Lambing Snow, The Gate Left Open, Barley Song",
  ],
  [
    "Kilohertz Garden",
    "Electronic",
    "Photosynthesizer: Germinate, Root Access, Chlorophyll Pulse, Greenhouse Effect Pedal, Pollen Count, Dormant",
    "Night Blooming: Moth Frequency, Dew Point, Perennial Loop, Compost",
  ],
  [
    "Coletivo Maré Alta",
    "Latin",
    "Água de Março Passado: Água Fria, Samba do Farol, Canção para a Ponte, Rede na Varanda, Até Amanhã",
    "Feira de Domingo: Caju e Limão, Baião da Ladeira, Troco Certo, Fim de Feira",
  ],
  [
    "The Velvet Switchboard",
    "Soul",
    "Hold the Line: Operator Please, Long Distance Love, Crossed Wires, Person to Person, Call Me Collect",
  ],
  ["Gravel Choir", "Rock", "Quarry Hymns: Blasting at Noon, Slate, Conveyor, Dust on the Windscreen, Flooded Pit"],
  ["Über Morgen Trio", "Jazz", "Spätschicht: Kaffee um Drei, Straßenlaterne, Leiser Schnee, Feierabend"],
];

const staff = [
  ["Odile", "Ferrant", "General Manager", null],
  ["Tomas", "Brekke", "Sales Manager", 1],
  ["Priya", "Raman", "Sales Support Agent", 2],
  ["Wen", "Halloran", "Sales Support Agent", 2],
] as const;

const customers = [
  ["Inês", "Valadares", "Porto", "Portugal"],
  ["Jonas", "Eichwald", "Leipzig", "Germany"],
  ["Amara", "Okonjo", "Leeds", "United Kingdom"],
  ["Mateo", "Quiroga", "Mendoza", "Argentina"],
  ["Saoirse", "Tiernan", "Galway", "Ireland"],
  ["Haruto", "Minagawa", "Sendai", "Japan"],
] as const;

const named = (table: string, names: readonly string[]) => names.map((Name, at) => ({ [`${table}Id`]: at + 1, Name }));

const email = (first: string, last: string): string =>
  `${first}.${last}@example.com`
    .normalize("NFD")
    .replace(/[^\w.@]/g, "")
    .toLowerCase();

export function inventedCatalogue(): SeedData {
  const albums = artists.flatMap(([name, genre, ...own], at) =>
    own.map((album) => ({ name, genre, album, ArtistId: at + 1 })),
  );
  const Track = albums
    .flatMap(({ name, genre, album }, at) =>
      (album.split(": ")[1] ?? "").split(", ").map((Name) => ({
        Name,
        AlbumId: at + 1,
        GenreId: genres.indexOf(genre) + 1,
        MediaTypeId: (at % mediaTypes.length) + 1,
        Composer: Name.length % 5 === 0 ? null : name,
        UnitPrice: at % mediaTypes.length === 1 ? 1.49 : 0.99,
      })),
    )
    .map((track, at) => {
      const Milliseconds = 150_000 + ((at * 73_939) % 210_000);
      return { ...track, TrackId: at + 1, Milliseconds, Bytes: Milliseconds * 32 };
    });
  const baskets = Array.from({ length: 24 }, (_, at) =>
    Track.filter((track) => (track.TrackId + at * 5) % (17 + (at % 7)) === 0),
  );
  const playlists: Record<string, (track: (typeof Track)[number]) => boolean> = {
    "After Midnight": (track) => ["Jazz", "Soul"].includes(genres[track.GenreId - 1] ?? ""),
    "Under Three Minutes": (track) => track.Milliseconds < 180_000,
    "Staff Picks": (track) => track.TrackId % 6 === 1,
  };
  return {
    Genre: named("Genre", genres),
    MediaType: named("MediaType", mediaTypes),
    Artist: named(
      "Artist",
      artists.map(([name]) => name),
    ),
    Album: albums.map(({ album, ArtistId }, at) => ({ AlbumId: at + 1, Title: album.split(": ")[0], ArtistId })),
    Track,
    Employee: staff.map(([FirstName, LastName, Title, ReportsTo], at) => ({
      EmployeeId: at + 1,
      FirstName,
      LastName,
      Title,
      ReportsTo,
      BirthDate: `${1974 + at * 6}-0${at + 3}-14T00:00:00`,
      HireDate: `${2016 + at * 2}-0${at + 1}-01T00:00:00`,
      Address: `${12 + at * 7} Cable Street`,
      City: "Bristol",
      Country: "United Kingdom",
      Phone: `+44 117 496 000${at}`,
      Email: email(FirstName, LastName),
    })),
    Customer: customers.map(([FirstName, LastName, City, Country], at) => ({
      CustomerId: at + 1,
      FirstName,
      LastName,
      City,
      Country,
      Email: email(FirstName, LastName),
      SupportRepId: 3 + (at % 2),
    })),
    Invoice: baskets.map((basket, at) => ({
      InvoiceId: at + 1,
      CustomerId: (at % customers.length) + 1,
      InvoiceDate: new Date(Date.UTC(2025, 0, 6 + at * 13, 9 + (at % 9))).toISOString(),
      BillingCity: customers[at % customers.length]?.[2],
      BillingCountry: customers[at % customers.length]?.[3],
      Total: basket.reduce((total, track) => total + track.UnitPrice, 0).toFixed(2),
    })),
    InvoiceLine: baskets
      .flatMap((basket, at) =>
        basket.map(({ TrackId, UnitPrice }) => ({ InvoiceId: at + 1, TrackId, UnitPrice, Quantity: 1 })),
      )
      .map((line, at) => ({ ...line, InvoiceLineId: at + 1 })),
    Playlist: named("Playlist", Object.keys(playlists)),
    PlaylistTrack: Object.values(playlists).flatMap((belongs, at) =>
      Track.filter(belongs).map(({ TrackId }) => ({ PlaylistId: at + 1, TrackId })),
    ),
  };
}
