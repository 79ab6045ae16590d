namespace Specialized.Cli;

/// <summary>The rows of a NumPy array. In an .npz file, the array named y, label or labels gives their labels.</summary>
internal sealed class ArraySamples : ISampleSource
{
    private readonly NpyArray _array;
    private readonly NpyArray[] _beside;
    private readonly int _inputs;
    private readonly HashSet<string> _notes = [];

    public ArraySamples(string text, int inputs)
    {
        bool IsOne(NpyArray array) => array.Size == inputs;
        bool IsMany(NpyArray array) => array.Shape is [> 0 and var count, _, ..] && array.Size == (long)count * inputs;

        var arrays = NpyArray.AllIn(NpyArray.Split(text).Path);
        _inputs = inputs;
        _array = NpyArray.Choose(text, arrays, IsMany, "samples");
        Shape = IsMany(_array) ? _array.Shape[1..]
            : IsOne(_array) ? _array.Shape
            : throw _array.Origin.Fault($"the array has the shape [{string.Join(',', _array.Shape)}], but the network takes "
                + $"{Words.Count(inputs, "input")}; the first axis should count the samples");
        _beside = Array.FindAll(arrays, array => array != _array && array.Shape is [var count, ..] && count == _array.Size / inputs);
    }

    public int[] Shape { get; }

    public IEnumerable<string> Notes => _notes;

    public IEnumerable<Sample> Read(int? classes)
    {
        var samples = _array.Rows(_inputs).Select((row, index) => new Sample($"{index}", row, new(_array.Origin.File, $"sample {index}")));
        return classes is { } count && OwnLabels() is { } labels ? Labels.FromArray(labels, count).Attach(samples) : samples;
    }

    private NpyArray? OwnLabels()
    {
        // x_test goes with y_test.
        var partner = _array.Name is ['x' or 'X', .. var rest] ? $"y{rest}" : "y";
        var named = Array.FindAll(
            _beside, array => Labels.IsHeading(array.Name) || array.Name.Equals(partner, StringComparison.OrdinalIgnoreCase));
        if (named is not [_] && _beside is [var first, ..])
        {
            _notes.Add($"no array is taken for the labels; if one has them, name it, as in --labels {first.Origin.File}");
        }

        return named is [var only] ? only.RequireNumbers() : null;
    }
}
