namespace Specialized.Cli;

/// <summary>The rows of a table as people and spreadsheets save it. A column named label gives their labels.</summary>
internal sealed class TableSamples : ISampleSource
{
    /// <summary>From this many columns on, a first row of 0, 1, 2, … is a header and no sample.</summary>
    private const int LeastNumberedColumns = 8;
    private const int SampledRows = 10;

    private static readonly string[] RowHeadings = ["", "unnamed: 0", "id", "index", "sample", "name", "file", "filename"];

    private readonly string _path;
    private readonly int _inputs;
    private readonly TableNumbers _numbers;
    private readonly Row? _header;
    private readonly int _firstLine;
    private readonly int[] _columns;
    private readonly int _labelColumn;
    private readonly int _width;
    private readonly List<string> _notes = [];

    public TableSamples(string path, int inputs)
    {
        _path = path;
        _inputs = inputs;
        _numbers = new TableNumbers(Rows().SelectMany(row => row.Fields));
        Row? first = null;
        foreach (var row in Rows())
        {
            if (IsHeader(row))
            {
                _header = row;
            }
            else if (_header is not null || !IsTitle(row))
            {
                first = row;
                break;
            }
        }

        _firstLine = first?.Line ?? throw new InputException(path, null, $"this has no samples; each should be a row of {inputs} numbers");
        _labelColumn = _header is null ? -1 : Labels.ColumnOf(path, _header);
        _width = WidthOf(_header ?? first);
        _columns = InputColumns(first);
        if (_header is not null && _header.Fields.All(TableNumbers.IsNumber))
        {
            _notes.Add($"line {_header.Line} numbers the columns, so it is taken for a header");
        }
    }

    public int[] Shape => [_inputs];

    public IEnumerable<string> Notes => _notes;

    public IEnumerable<Sample> Read(int? classes) => Rows()
        .Where(row => row.Line >= _firstLine && !RepeatsHeader(row))
        .Select((row, index) =>
        {
            var origin = Origin.AtLine(_path, row.Line);
            if (WidthOf(row) > _width || row.Fields.Length <= _columns[^1])
            {
                throw origin.Fault($"it has {Words.Count(WidthOf(row), "field")}, but the table has {Words.Count(_width, "column")}");
            }

            return new Sample($"{index}", Array.ConvertAll(_columns, column => _numbers.Read(_path, row, column)), origin)
            {
                Label = _labelColumn >= 0 && classes is { } count ? Labels.Parse(row[_labelColumn], count, origin) : null,
            };
        });

    private static int WidthOf(Row row) => Array.FindLastIndex(row.Fields, field => field != "") + 1;

    private IEnumerable<Row> Rows() => TableFile.Rows(_path, fields => fields.Count(TableNumbers.IsNumber) >= _inputs);

    private bool RepeatsHeader(Row row) => _header is not null && row.Fields.SequenceEqual(_header.Fields);

    private bool IsTitle(Row row)
    {
        var filled = Array.FindAll(row.Fields, field => field != "");
        return !TableNumbers.IsNumber(filled[0]) && 2 * filled.Count(TableNumbers.IsNumber) < _inputs;
    }

    private bool IsHeader(Row row)
    {
        var filled = Array.FindAll(row.Fields, field => field != "");
        if (filled.Length > 1 && Array.Exists(filled, Labels.IsHeading))
        {
            return true;
        }

        var isNumbered = filled.Length >= LeastNumberedColumns && filled.Index().All(pair => pair.Item == $"{pair.Index}");
        return _header is null && filled.Length >= _inputs && (isNumbered || !Array.Exists(filled, TableNumbers.IsNumber));
    }

    private int[] InputColumns(Row first)
    {
        var columns = Enumerable.Range(0, _width).Where(column => column != _labelColumn).ToList();

        // A spare column names the rows, or has no numbers: it is a margin, or holds remarks.
        var rows = Rows().Where(row => row.Line >= _firstLine).Take(SampledRows).ToList();
        var spare = columns.FindAll(column => !rows.Exists(row => TableNumbers.IsNumber(row[column]))
            || (_header is not null && RowHeadings.Contains(_header[column], StringComparer.OrdinalIgnoreCase)));
        if (spare is [_, ..] && columns.Count - spare.Count == _inputs)
        {
            columns.RemoveAll(spare.Contains);
            _notes.Add($"these columns are taken for neither inputs nor labels: {string.Join(", ", spare.Select(column => column + 1))}");
        }

        var advice = columns.Count == _inputs + 1 && _labelColumn < 0 ? "; if one has the labels, name it 'label' in a header" : "";
        return columns.Count == _inputs
            ? [.. columns]
            : throw InputException.AtLine(_path, (_header ?? first).Line, $"the table has {Words.Count(columns.Count, "column")}"
                + $"{(_labelColumn < 0 ? "" : " beside the labels")}, but the network takes {Words.Count(_inputs, "input")}{advice}");
    }
}
