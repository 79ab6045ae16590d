namespace Specialized.Cli;

/// <summary>Labels that are kept apart from their samples: in the samples' order, or by the names of images.</summary>
internal sealed class Labels
{
    private readonly string _path;
    private readonly IEnumerable<(string? Image, int Label)> _entries;

    private Labels(string path, IEnumerable<(string? Image, int Label)> entries)
    {
        _path = path;
        _entries = entries;
    }

    /// <summary>What --labels names.</summary>
    public static Labels Open(string text, int classes)
    {
        if (!NpyArray.IsNamedBy(text))
        {
            return new Labels(text, FromTable(text, classes));
        }

        var arrays = NpyArray.AllIn(NpyArray.Split(text).Path);
        return FromArray(NpyArray.Choose(text, arrays, array => array.Shape is [_] or [_, 1], "labels"), classes);
    }

    /// <summary>An array of class numbers, or of one-hot rows.</summary>
    public static Labels FromArray(NpyArray array, int classes)
    {
        var width = array.Shape switch
        {
            [_] or [_, 1] => 1,
            [_, var columns] when columns == classes => classes,
            _ => throw array.Origin.Fault($"the array has the shape [{string.Join(',', array.Shape)}], "
                + $"but labels are one number a sample, or one-hot rows of {classes}"),
        };
        return new Labels(array.Origin.File, array.Rows(width).Select((row, index) =>
        {
            var origin = array.Origin with { Place = $"label {index}" };
            var label = row is [var number] ? Checked(number, classes, origin)
                : Array.FindAll(row, value => value != 0) is [1] ? Array.IndexOf(row, 1)
                : throw origin.Fault("the row should have one 1, and otherwise zeros");
            return ((string?)null, label);
        }));
    }

    public static bool IsHeading(string text) => text.ToUpperInvariant() is "LABEL" or "LABELS";

    /// <summary>The column that a header names label, or -1.</summary>
    public static int ColumnOf(string path, Row header) => header.Fields.Count(IsHeading) > 1
        ? throw InputException.AtLine(path, header.Line, "several columns are named 'label'")
        : Array.FindIndex(header.Fields, IsHeading);

    public static int Parse(string text, int classes, Origin origin) => TableNumbers.Parse(text) is { } number
        ? Checked(number, classes, origin)
        : throw (text == "" ? origin.Fault("the label is missing") : NoClass(InputFile.Quote(text), classes, origin));

    public static int Checked(double number, int classes, Origin origin) =>
        double.IsInteger(number) && number >= 0 && number < classes ? (int)number : throw NoClass(Words.Number(number), classes, origin);

    /// <summary>The samples, each with its label.</summary>
    public IEnumerable<Sample> Attach(IEnumerable<Sample> samples) =>
        _entries.FirstOrDefault().Image is null ? InOrder(samples) : ByName(samples);

    private static InputException NoClass(string label, int classes, Origin origin) =>
        origin.Fault($"the label {label} is not the number of one of the network's outputs, from 0 to {classes - 1}");

    private static IEnumerable<(string? Image, int Label)> FromTable(string path, int classes)
    {
        static bool IsEntry(string[] fields) => fields.Any(ImageFile.HasExtension) || fields.Any(TableNumbers.IsNumber);
        var column = -1;
        var hasBegun = false;
        foreach (var row in TableFile.Rows(path, fields => fields.Any(TableNumbers.IsNumber) && fields.Length > 1))
        {
            if (ColumnOf(path, row) is >= 0 and var named)
            {
                column = named;
                continue;
            }

            hasBegun |= column >= 0 || IsEntry(row.Fields);
            if (hasBegun)
            {
                var origin = Origin.AtLine(path, row.Line);
                var text = column >= 0 ? row[column]
                    : Array.FindAll(row.Fields, field => field != "" && !ImageFile.HasExtension(field)) is [var only] ? only
                    : throw origin.Fault("a row should have one label; among several columns, name theirs 'label' in a header");
                yield return (Array.Find(row.Fields, ImageFile.HasExtension)?.Replace('\\', '/'), Parse(text, classes, origin));
            }
        }
    }

    private IEnumerable<Sample> InOrder(IEnumerable<Sample> samples)
    {
        using var entries = _entries.GetEnumerator();
        var count = 0;
        foreach (var sample in samples)
        {
            yield return entries.MoveNext()
                ? sample with { Label = entries.Current.Label }
                : throw new InputException(_path, null, $"it has {Words.Count(count, "label")}, but there are more samples");
            count++;
        }

        if (entries.MoveNext())
        {
            throw new InputException(_path, null, $"it has more labels than the {Words.Count(count, "sample")}");
        }
    }

    private IEnumerable<Sample> ByName(IEnumerable<Sample> samples)
    {
        var labels = _entries.ToLookup(entry => entry.Image, entry => entry.Label);
        return samples.Select(sample =>
            labels[labels.Contains(sample.Name) ? sample.Name : Path.GetFileName(sample.Name)].Distinct().ToArray() switch
            {
                [var label] => sample with { Label = label },
                var found => throw new InputException(
                    _path, null, $"it has {(found is [] ? "no label" : "different labels")} for the image {InputFile.Quote(sample.Name)}"),
            });
    }
}
