:setvar Folder "C:\Data\"
USE [master]
GO
CREATE DATABASE [Shop] CONTAINMENT = NONE ON PRIMARY
( NAME = N'Shop', FILENAME = N'C:\Data\' , SIZE = 8192KB , MAXSIZE = UNLIMITED )
GO
IF (1 = FULLTEXTSERVICEPROPERTY('IsFullTextInstalled'))
begin
EXEC [Shop].[dbo].[sp_fulltext_database] @action = 'enable'
end
GO
ALTER DATABASE $(Name) SET ANSI_NULLS OFF
GO
GRANT CREATE TABLE TO [app] AS [dbo]
GO
CREATE TYPE [dbo].[Flag] FROM [bit] NOT NULL
GO
CREATE TYPE [dbo].[Lines] AS TABLE([n] [int] NULL, CHECK (([n]>(0))))
GO
/****** Object:  Table [Sales].[Payments] /* it's nested */ ******/
SET ANSI_NULLS ON
GO
IF  EXISTS (SELECT * FROM sys.objects WHERE object_id = OBJECT_ID(N'[Sales].[Payments]') AND type in (N'U'))
DROP TABLE [Sales].[Payments]
GO
IF NOT EXISTS (SELECT * FROM sys.objects WHERE object_id = OBJECT_ID(N'[Sales].[Payments]') AND type in (N'U'))
BEGIN
CREATE TABLE [Sales].[Payments](
	[Id] [int] IDENTITY(1,1) NOT FOR REPLICATION NOT NULL,
	[Guid] [uniqueidentifier] ROWGUIDCOL  NOT NULL,
	[Status] [tinyint] NOT NULL CONSTRAINT [DF_Status]  DEFAULT ((1)),
	[Amount] [money] NOT NULL,
	[Count] [smallint] SPARSE  NULL,
	[Channel] [nvarchar](max) MASKED WITH (FUNCTION = 'default()') NULL,
	[Code] [nchar](3) COLLATE Latin1_General_BIN2 NULL,
	[Paid] [dbo].[Flag],
	[Late] [dbo].[Flag] NULL,
	[Version] [timestamp] NOT NULL,
	[Made] [datetime] NOT NULL,
	[Due] [datetime] NULL,
	[From] [datetime2](7) GENERATED ALWAYS AS ROW START HIDDEN NOT NULL,
	[To] [datetime2](7) GENERATED ALWAYS AS ROW END NOT NULL,
 CONSTRAINT [PK_Payments] PRIMARY KEY CLUSTERED
(
	[Id] ASC
)WITH (PAD_INDEX = OFF, ALLOW_ROW_LOCKS = ON) ON [PRIMARY],
	INDEX [IX] NONCLUSTERED ([Made]),
	PERIOD FOR SYSTEM_TIME ([From], [To]),
) ON [PRIMARY] TEXTIMAGE_ON [PRIMARY]
END
GO
SET IDENTITY_INSERT [Sales].[Payments] ON
INSERT [Sales].[Payments] ([Id], [Made]) VALUES (1, CAST(N'2024-01-01T00:00:00.000' AS DateTime))
ALTER TABLE [Sales].[Payments] ADD  CONSTRAINT [DF_Made]  DEFAULT (getdate()) FOR [Made]
ALTER TABLE [Sales].[Payments]  WITH CHECK ADD  CONSTRAINT [FK] FOREIGN KEY([Code])
REFERENCES [dbo].[Codes] ([Code])
ON UPDATE CASCADE
ON DELETE SET NULL
GO
IF NOT EXISTS (SELECT * FROM sys.check_constraints WHERE object_id = OBJECT_ID(N'[Sales].[CK_Channel]') AND parent_object_id = OBJECT_ID(N'[Sales].[Payments]'))
ALTER TABLE [Sales].[Payments]  WITH CHECK ADD  CONSTRAINT [CK_Channel] CHECK  ((upper([Channel])=N'WEB' OR [Channel] like 'app\%'))
GO
ALTER TABLE [Sales].[Payments]  WITH NOCHECK ADD  CONSTRAINT [CK_Off] CHECK  (([Amount]<(5)))
GO
IF  EXISTS (SELECT * FROM sys.check_constraints WHERE object_id = OBJECT_ID(N'[Sales].[CK_Off]') AND parent_object_id = OBJECT_ID(N'[Sales].[Payments]'))
ALTER TABLE [Sales].[Payments] NOCHECK CONSTRAINT [CK_Off]
GO
ALTER TABLE [Sales].[Payments]  WITH NOCHECK ADD  CONSTRAINT [CK_Due] CHECK NOT FOR REPLICATION (([Due]<=dateadd(month,(2),[Made]) AND [Due]>=[Made]+(1)))
GO
ALTER TABLE [Sales].[Payments] CHECK CONSTRAINT [CK_Due]
GO
ALTER TABLE [Sales].[Payments]  WITH CHECK ADD CHECK  (([Paid]=(0) OR isnull([Count],(0))!<(1) AND CONVERT([int],[Amount],(0))<(900)))
GO
CREATE PROCEDURE [dbo].[Reset] AS
DROP TABLE [Sales].[Payments];
CREATE TABLE #work (n int CHECK (n > 0));
GO
EXEC sys.sp_addextendedproperty @name=N'MS_Description', @value=N'Check (that it is paid)' , @level1type=N'TABLE',@level1name=N'Payments'
GO
