using System.Data;
using Microsoft.Data.Sqlite;
using Microsoft.ML;
using Microsoft.ML.Data;

namespace SqliteLabels;

/// <summary>A SQLite file of diamonds without prices, and of the appraisals bought so far.</summary>
public sealed class DiamondDatabase(string path)
{
    // A pooled connection would keep the file locked after its last use.
    private readonly string _connectionString = new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString();

    /// <summary>The diamonds, with an id and a Features column. Each pass over them runs the query again.</summary>
    public IDataView LoadPool(MLContext ml)
    {
        // Rows are known by position, and only ORDER BY makes a query return them in the same order every time.
        var source = new DatabaseSource(SqliteFactory.Instance, _connectionString, "SELECT id, carat, cut, color, clarity, depth, tbl, x, y, z FROM diamonds ORDER BY id");
        IDataView rows = ml.Data.CreateDatabaseLoader(
            new("id", DbType.Int64, 0), new("carat", DbType.Single, 1),
            new("cut", DbType.String, 2), new("color", DbType.String, 3), new("clarity", DbType.String, 4),
            new DatabaseLoader.Column("measures", DbType.Single, 5, 9)).Load(source);
        return ml.Transforms.Categorical.OneHotEncoding([new("cut"), new("color"), new("clarity")])
            .Append(ml.Transforms.Concatenate("Features", "carat", "measures", "cut", "color", "clarity"))
            .Fit(rows).Transform(rows);
    }

    /// <summary>Creates the tables, and fills in the diamonds.</summary>
    /// <param name="diamonds">For each: id, carat, cut, color, clarity, depth, table, x, y and z.</param>
    public void Create(IEnumerable<object[]> diamonds)
    {
        Execute("""
            CREATE TABLE diamonds (id INTEGER PRIMARY KEY, carat REAL, cut TEXT, color TEXT, clarity TEXT, depth REAL, tbl REAL, x REAL, y REAL, z REAL);
            CREATE TABLE appraisals (diamond_id INTEGER NOT NULL REFERENCES diamonds, price REAL NOT NULL);
            """, [[]]);
        Execute("INSERT INTO diamonds VALUES ($0, $1, $2, $3, $4, $5, $6, $7, $8, $9)", diamonds);
    }

    public void RecordAppraisals(IEnumerable<(long Id, double Price)> appraisals) =>
        Execute("INSERT INTO appraisals VALUES ($0, $1)", appraisals.Select(appraisal => new object[] { appraisal.Id, appraisal.Price }));

    // Runs a statement once for each list of values, in one transaction.
    private void Execute(string sql, IEnumerable<object[]> valueLists)
    {
        using var connection = new SqliteConnection(_connectionString);
        connection.Open();
        using SqliteTransaction transaction = connection.BeginTransaction();
        using var command = new SqliteCommand(sql, connection, transaction);
        foreach (object[] values in valueLists)
        {
            command.Parameters.Clear();
            command.Parameters.AddRange(values.Select((value, i) => new SqliteParameter($"${i}", value)));
            command.ExecuteNonQuery();
        }

        transaction.Commit();
    }
}
