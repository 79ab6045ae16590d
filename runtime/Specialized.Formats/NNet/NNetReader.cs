using System.Globalization;

namespace Specialized.Formats;

/// <summary>Reads the .nnet text format: seven header lines, then each layer's weights and biases.</summary>
internal sealed class NNetReader(string file, string text)
{
    private static readonly char[] Separators = [',', ' ', '\t', '\u00A0'];

    private int _position;
    private int _line;

    public static Graph Read(string file, string text, bool physicalUnits)
    {
        var reader = new NNetReader(file, text);
        try
        {
            return reader.ReadNetwork(physicalUnits);
        }
        catch (LoweringException error)
        {
            throw InputException.AtLine(file, reader._line, error.Message);
        }
    }

    private Graph ReadNetwork(bool physicalUnits)
    {
        var sizes = ReadSizes();
        var inputs = sizes[0];
        Next("the third header line");
        var (minima, maxima) = (Next("the input minima"), Next("the input maxima"));
        var (means, ranges) = (Next("the means"), Next("the ranges"));

        var builder = new GraphBuilder(inputs) { Name = "input range" };
        var x = builder.Input;
        if (physicalUnits)
        {
            var (low, high) = (Units(minima, inputs, "minima"), Units(maxima, inputs, "maxima"));
            var (mean, range) = (Units(means, inputs + 1, "means"), Units(ranges, inputs + 1, "ranges"));
            var areInOrder = Enumerable.Range(0, inputs).All(input => low[input].Value <= high[input].Value);
            var areInvertible = range.Take(inputs).Append(range.Last()).All(value => value.Value != 0);
            Require(maxima, areInOrder, "an input's maximum is below its minimum");
            Require(ranges, areInvertible, "a range is zero, so there are no physical units");
            double Scale(int input) => Math.Abs(mean[input].Value) + Math.Abs(range[input].Value);
            x = builder.Clip(x, input => low[input], input => high[input], Scale);
            x = ReadLayers(builder, builder.Scale(x.Plus(input => -mean[input]), input => 1 / range[input]), sizes);
            x = builder.Scale(x, _ => range.Last()).Plus(_ => mean.Last());
        }
        else
        {
            x = ReadLayers(builder, x, sizes);
        }

        if (TryNext() is { } extra)
        {
            throw Error(extra, "there are more lines than the layer sizes call for");
        }

        var hasUnits = ranges.Fields.Length > inputs && means.Fields.Length > inputs
            && !(AllEqual(ranges, 1) && AllEqual(means, 0)) && !AllEqual(ranges, 0);
        return builder.Build(x) with
        {
            Inputs = [new TensorInfo("X", [inputs])],
            Outputs = [new TensorInfo("Y", [x.Size])],
            InputUnits = TryInputUnits(inputs, minima, maxima, means, ranges),
            Notes = physicalUnits ? ["Inputs and outputs are in physical units: inputs are clipped and normalised, and outputs are scaled."]
                : hasUnits ? ["The file has physical units (input limits, means and ranges), which are not applied by default."]
                : [],
        };
    }

    private int[] ReadSizes()
    {
        var header = Next("the layer count");
        var layers = Count(header, header.Fields[0]);
        var line = Next("the layer sizes");
        Require(line, line.Fields.Length == layers + 1, $"{layers} layers need {layers + 1} sizes, but there are {line.Fields.Length}");
        var sizes = Array.ConvertAll(line.Fields, field => Count(line, field));
        var weights = Enumerable.Range(0, layers).Sum(layer => (double)sizes[layer] * sizes[layer + 1]);
        Require(line, weights <= text.Length, "the file is truncated: it is too short for layers of these sizes");
        return sizes;
    }

    private Affine ReadLayers(GraphBuilder builder, Affine x, int[] sizes)
    {
        for (var layer = 1; layer < sizes.Length; layer++)
        {
            builder.Name = $"layer {layer}";
            builder.Spend((long)sizes[layer] * x.Size);
            x = builder.Apply(ReadWeights(layer, sizes[layer], x.Size), x).Plus(_ =>
            {
                var line = Next($"a bias of layer {layer}");
                Require(line, line.Fields.Length == 1, $"expected one bias of layer {layer}, but found {line.Fields.Length} numbers");
                return Number(line, line.Fields[0]);
            });
            x = layer + 1 < sizes.Length ? builder.Activate(x, Activation.Relu) : x;
        }

        return x;
    }

    private RoundedMap ReadWeights(int layer, int rows, int columns)
    {
        var weights = new double[rows * columns];
        var isExact = true;
        for (var row = 0; row < rows; row++)
        {
            var line = Next($"weights of layer {layer}");
            Require(line, line.Fields.Length == columns, $"expected {columns} weights of layer {layer}, but found {line.Fields.Length}");
            for (var column = 0; column < columns; column++)
            {
                // Once one weight has rounded, the others need no exact arithmetic.
                var field = line.Fields[column];
                if (isExact || !TryParse(field, out var weight) || !Rounded.IsModerate(weight))
                {
                    (weight, var error) = Number(line, field);
                    if (error != 0 && Math.Abs(weight) < 2.3e-308)
                    {
                        throw Error(line, $"the weight {InputFile.Quote(field)} is too small for double precision");
                    }

                    isExact &= error == 0;
                }

                weights[row * columns + column] = weight;
            }
        }

        return new RoundedMap(LinearMap.FromMatrix(rows, columns, weights), isExact ? 0 : Rounded.Ulp);
    }

    private Rounded[] Units(Line line, int needed, string what)
    {
        Require(line, line.Fields.Length >= needed, $"physical units need {needed} {what}, but there are {line.Fields.Length}");
        return Array.ConvertAll(line.Fields, field => Number(line, field));
    }

    /// <summary>Many files fill these lines with placeholders, which are no error until the units are applied.</summary>
    private static InputUnits[]? TryInputUnits(int inputs, Line minima, Line maxima, Line means, Line ranges)
    {
        static double At(Line line, int index) =>
            index < line.Fields.Length && TryParse(line.Fields[index], out var value) ? value : double.NaN;

        var units = Enumerable.Range(0, inputs)
            .Select(input => new InputUnits(At(minima, input), At(maxima, input), At(means, input), At(ranges, input)))
            .ToArray();
        var areUsable = units.All(each => each.Minimum <= each.Maximum && !double.IsNaN(each.Mean) && Math.Abs(each.Range) > 0);
        return areUsable && means.Fields.Length > inputs && ranges.Fields.Length > inputs ? units : null;
    }

    private static bool AllEqual(Line line, double expected) =>
        line.Fields.All(field => TryParse(field, out var value) && value == expected);

    private static bool TryParse(string field, out double value) =>
        double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    private Rounded Number(Line line, string field) =>
        DecimalLiteral.Parse(field, out var value) is { } fault
            ? throw Error(line, $"{InputFile.Quote(field)} {fault}")
            : Rounded.From(value);

    private int Count(Line line, string field) =>
        int.TryParse(field, NumberStyles.None, CultureInfo.InvariantCulture, out var count) && count is > 0 and <= Limits.Neurons
            ? count
            : throw Error(line, $"{InputFile.Quote(field)} is not a whole number from 1 to {Limits.Neurons}, as a .nnet header needs");

    private Line Next(string expected) =>
        TryNext() ?? throw InputException.AtLine(file, _line, $"the file is truncated: expected {expected}");

    private Line? TryNext()
    {
        while (_position < text.Length)
        {
            var end = text.IndexOf('\n', _position) is >= 0 and var found ? found : text.Length;
            var line = text.Substring(_position, end - _position);
            (_position, _line) = (end + 1, _line + 1);
            var comment = line.IndexOf("//", StringComparison.Ordinal);
            var fields = (comment < 0 ? line : line.Substring(0, comment)).Split(Separators, StringSplitOptions.RemoveEmptyEntries);
            if (fields.Length > 0)
            {
                return new Line(_line, fields);
            }
        }

        return null;
    }

    private void Require(Line line, bool condition, string cause)
    {
        if (!condition)
        {
            throw Error(line, cause);
        }
    }

    private InputException Error(Line line, string cause) => InputException.AtLine(file, line.Number, cause);

    private sealed record Line(int Number, string[] Fields);
}
