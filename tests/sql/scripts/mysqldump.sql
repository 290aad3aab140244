-- MySQL dump 10.13  Distrib 8.0.36, for Linux (x86_64)
--
-- Host: localhost    Database: shop
-- ------------------------------------------------------
-- Server version	8.0.36

/*!40101 SET @OLD_CHARACTER_SET_CLIENT=@@CHARACTER_SET_CLIENT */;
/*!50503 SET NAMES utf8mb4 */;
SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ '3e11fa47-71ca-11e1-9e33-c80aa9429562:1-5';
CREATE DATABASE /*!32312 IF NOT EXISTS*/ `shop` /*!40100 DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci */ /*!80016 DEFAULT ENCRYPTION='N' */;
USE `shop`;

DROP TABLE IF EXISTS `payments`;
CREATE TABLE `payments` (
  `id` bigint unsigned NOT NULL AUTO_INCREMENT,
  `state` enum('Due','paid','won''t pay') CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_ai_ci NOT NULL DEFAULT 'Due',
  `channel` varchar(12) DEFAULT (_utf8mb4'web') COMMENT 'the payer\'s; CHECK (this)',
  `code` char(3) CHARACTER SET utf8mb4 COLLATE utf8mb4_0900_bin DEFAULT NULL,
  `cents` int NOT NULL,
  `fee` decimal(10,2) DEFAULT '0.00',
  `urgent` tinyint(1) DEFAULT NULL,
  `seen` bit(1) NOT NULL DEFAULT b'0',
  `extra` json DEFAULT NULL /*!80023 INVISIBLE */,
  `key` binary(16) DEFAULT NULL,
  `made` datetime(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),
  `due` date DEFAULT NULL,
  PRIMARY KEY (`id`,`made`) USING BTREE,
  UNIQUE KEY `by_code` (`code`(2),`cents` DESC),
  KEY `by_size` (((`cents` * 2))) /*!80000 INVISIBLE */,
  FULLTEXT KEY `words` (`channel`) /*!50100 WITH PARSER `ngram` */ ,
  CONSTRAINT `payments_ibfk_1` FOREIGN KEY (`code`) REFERENCES `codes` (`code`) ON DELETE SET NULL ON UPDATE CASCADE,
  CONSTRAINT `no_tests` CHECK ((`channel` not in (_utf8mb4'Test',_latin1'demo'))),
  CONSTRAINT `fee_cap` CHECK ((`fee` <= ((`cents` / 100) * 3))),
  CONSTRAINT `off` CHECK ((`cents` < 5)) /*!80016 NOT ENFORCED */,
  CONSTRAINT `payments_chk_1` CHECK (((`state` <> _utf8mb4'DUE') or (`due` <= (`made` + interval 30 day)))),
  CONSTRAINT `payments_chk_2` CHECK (((`code` <> _utf8mb4'XXX') xor (0 <> `urgent`)))
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci COMMENT='what\'s paid'
/*!50100 PARTITION BY RANGE (year(`made`))
(PARTITION p0 VALUES LESS THAN (2024) ENGINE = InnoDB,
 PARTITION p1 VALUES LESS THAN MAXVALUE ENGINE = InnoDB) */;

LOCK TABLES `payments` WRITE;
/*!40000 ALTER TABLE `payments` DISABLE KEYS */;
INSERT INTO `payments` VALUES (1,'paid','it\'s; DROP TABLE payments; \\','EUR',100,1.00,0,_binary '\0','{\"a\": 1}',0x00FF,'2024-01-01 00:00:00.000',NULL);
UNLOCK TABLES;
DELIMITER ;;
/*!50003 CREATE*/ /*!50017 DEFINER=`root`@`%`*/ /*!50003 TRIGGER `stamp` BEFORE INSERT ON `payments` FOR EACH ROW BEGIN
  IF NEW.cents < 0 THEN SET NEW.cents = 0; END IF; # that's all
END */;;
CREATE DEFINER=`root`@`%` PROCEDURE `reset`()
BEGIN
  DROP TABLE IF EXISTS payments;
  CREATE TABLE payments (a int CHECK (a > 0));
END ;;
DELIMITER ;
/*!50001 CREATE ALGORITHM=UNDEFINED */
/*!50013 DEFINER=`root`@`%` SQL SECURITY DEFINER */
/*!50001 VIEW `paid` AS select `payments`.`id` AS `id` from `payments` */
/*!50002 WITH CASCADED CHECK OPTION */;
