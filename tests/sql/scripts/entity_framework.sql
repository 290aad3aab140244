IF OBJECT_ID(N'[__EFMigrationsHistory]') IS NULL
BEGIN
    CREATE TABLE [__EFMigrationsHistory] ([MigrationId] nvarchar(150) NOT NULL);
END;
GO
BEGIN TRANSACTION;
GO
IF NOT EXISTS (SELECT * FROM [__EFMigrationsHistory] WHERE [MigrationId] = N'1_Start')
BEGIN
    CREATE TABLE [Pay] (
        [Id] int NOT NULL IDENTITY,
        [Sum] int NULL,
        [Old] int NULL,
        [Older] int NULL,
        CONSTRAINT [CK_Cap] CHECK ([Sum] <= 100),
        CONSTRAINT [CK_Odd] CHECK ([Sum] <> 13)
    );
END;
GO
IF NOT EXISTS (SELECT * FROM [__EFMigrationsHistory] WHERE [MigrationId] = N'2_Raise')
BEGIN
    DECLARE @var0 sysname;
    SELECT @var0 = [d].[name] FROM [sys].[default_constraints] [d] WHERE [d].[parent_object_id] = OBJECT_ID(N'[Pay]');
    IF @var0 IS NOT NULL EXEC(N'ALTER TABLE [Pay] DROP CONSTRAINT [' + @var0 + '];');
    ALTER TABLE [Pay] DROP CONSTRAINT [CK_Cap], [CK_Odd];
    ALTER TABLE [Pay] DROP COLUMN [Old], [Older];
    ALTER TABLE [Pay] ALTER COLUMN [Sum] decimal(18,2) NOT NULL;
    EXEC sp_rename N'[Pay].[Sum]', N'Amount', N'COLUMN';
    EXEC sp_rename N'[Pay]', N'Payments';
    EXEC(N'ALTER TABLE [Payments] ADD CONSTRAINT [CK_Cap] CHECK ([Amount] <= 500)');
END;
GO
BEGIN TRY
    IF COL_LENGTH('dbo.Payments', 'Fee') IS NULL ALTER TABLE Payments ADD Fee int CHECK (Fee >= 0), Tip int
    ELSE ALTER TABLE Payments DROP CONSTRAINT CK_Cap
    EXEC sp_rename 'CK_Cap', 'CK_Limit', 'OBJECT'
END TRY
BEGIN CATCH
    ROLLBACK TRANSACTION
END CATCH
COMMIT;
GO
