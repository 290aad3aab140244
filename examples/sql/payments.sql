-- A table of payments, with the rules that its database already enforces.
CREATE TYPE channel AS ENUM ('app', 'web', 'branch');

CREATE TABLE payments (
  id         bigserial PRIMARY KEY,
  tier       text NOT NULL CONSTRAINT known_tier CHECK (tier IN ('basic', 'plus', 'business')),
  channel    channel NOT NULL,
  amount     numeric(12, 2) NOT NULL CONSTRAINT positive CHECK (amount > 0),
  fee        numeric(12, 2),
  created_at timestamptz NOT NULL DEFAULT now(),
  settled_at timestamptz,
  CONSTRAINT basic_limit CHECK (tier <> 'basic' OR amount <= 1000)
);

ALTER TABLE payments
  ADD CONSTRAINT fee_share CHECK (fee BETWEEN 0 AND amount * 0.03),
  ADD CONSTRAINT settles_soon CHECK (settled_at - created_at <= INTERVAL '3 days');
