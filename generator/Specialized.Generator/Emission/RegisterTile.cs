using Specialized.Generator.Planning;

namespace Specialized.Generator.Emission;

/// <summary>
/// A grid of sums that stays in registers: a row for each broadcast value, and a column for each vector that it
/// multiplies.
/// </summary>
internal sealed class RegisterTile
{
    private readonly CodeWriter _code;
    private readonly VectorType _type;
    private readonly string _name;
    private readonly int _rows;
    private readonly int _columns;

    /// <summary>Declares the sums, as zeros unless their first values are given by column.</summary>
    public RegisterTile(
        CodeWriter code, VectorType type, int rows, int columns, string name = "sum", string[]? first = null)
    {
        _code = code;
        _type = type;
        _name = name;
        _rows = rows;
        _columns = columns;
        for (var row = 0; row < rows; row++)
        {
            var sums = Enumerable.Range(0, columns).Select(column => $"{this[row, column]} = {first?[column] ?? "default"}");
            code.Line($"{type.Name} {string.Join(", ", sums)};");
        }
    }

    public string this[int row, int column] =>
        _rows == 1 ? $"{_name}{column}" :
        _columns == 1 ? $"{_name}{row}" :
        $"{_name}{row}_{column}";

    /// <summary>
    /// Opens the code for a run of tiles, in which the named variable is where the current tile starts.
    /// </summary>
    public static CodeWriter.Scope Over(CodeWriter code, TileRun run, string variable)
    {
        if (run.Count > 1)
        {
            return code.Block($"for (nint {variable} = {run.First}; {variable} < {run.End}; {variable} += {run.Size})");
        }

        var scope = code.Block();
        code.Line($"const nint {variable} = {run.First};");
        return scope;
    }

    /// <summary>
    /// Adds the outer product.
    /// The shorter operand waits in registers while the longer one passes through a single register.
    /// </summary>
    public void MultiplyAdd(string[] scalars, string[] vectors)
    {
        if (_columns <= _rows)
        {
            _code.Lines(vectors.Select((vector, column) => $"var v{column} = {vector};"));
            for (var row = 0; row < _rows; row++)
            {
                _code.Line($"var b{row} = {_type.Broadcast(scalars[row])};");
                _code.Lines(vectors.Select((_, column) => _type.MultiplyAdd($"v{column}", $"b{row}", this[row, column])));
            }

            return;
        }

        _code.Lines(scalars.Select((scalar, row) => $"var b{row} = {_type.Broadcast(scalar)};"));
        for (var column = 0; column < _columns; column++)
        {
            if (_rows > 1)
            {
                _code.Line($"var v{column} = {vectors[column]};");
            }

            var vector = _rows > 1 ? $"v{column}" : vectors[column];
            _code.Lines(scalars.Select((_, row) => _type.MultiplyAdd($"b{row}", vector, this[row, column])));
        }
    }

    /// <summary>Stores the sums, after adding what is there if <c>add</c> is set. Two sums may share a place.</summary>
    public void StoreOrAdd(Func<int, int, (string Origin, int Offset)> place) => StoreOrAdd(
        (row, column) => _type.Load(place(row, column).Origin, place(row, column).Offset),
        (row, column) => _type.Store(this[row, column], place(row, column).Origin, place(row, column).Offset));

    /// <summary>The same where the sums lie side by side, row after row.</summary>
    public void StoreOrAdd(string view) => StoreOrAdd(
        (row, column) => VectorType.Field(view, row * _columns + column),
        (row, column) => $"{VectorType.Field(view, row * _columns + column)} = {this[row, column]};");

    private void StoreOrAdd(Func<int, int, string> load, Func<int, int, string> store)
    {
        using (_code.Block("if (add)"))
        {
            _code.Lines(ForEachSum((row, column) => $"{this[row, column]} += {load(row, column)};"));
        }

        _code.Lines(ForEachSum(store));
    }

    private IEnumerable<string> ForEachSum(Func<int, int, string> line) =>
        from row in Enumerable.Range(0, _rows)
        from column in Enumerable.Range(0, _columns)
        select line(row, column);
}
