-- +goose Up
CREATE TABLE pay (
  id int PRIMARY KEY,
  amount int CHECK (amount <= 100),
  memo varchar(20) CHECK (memo <> "Void"),
  CHECK (amount > 5--1),
  CONSTRAINT CHECK (amount <> 13),
  INDEX (memo)
) ENGINE=InnoDB;
-- +goose Down
DROP TABLE pay;
-- +goose Up
RENAME TABLE pay TO payments;
ALTER TABLE payments DROP CHECK payments_chk_1, ADD CHECK (amount <= 500), ADD INDEX by_amount (amount), DROP KEY memo;
ALTER TABLE payments ALTER CHECK payments_chk_4 NOT ENFORCED;
ALTER TABLE payments MODIFY id bigint, CHANGE COLUMN amount amount decimal(9, 2) NOT NULL AFTER memo, ADD (tip int, paid date);
ALTER TABLE payments CONVERT TO CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_as_cs;
ALTER TABLE payments DROP tip, ALGORITHM=INSTANT;
