namespace Specialized.Generator.Emission;

/// <summary>
/// A convolution's rows for a linear program, straight from its weights, as runs of neighbouring columns.
/// </summary>
internal static class RowEmitter
{
    public static void EmitConvolution(CodeWriter code, ConvolutionShape shape)
    {
        var height = shape.Height;
        var width = shape.Width;
        var channels = shape.InputsPerGroup;
        using var method = code.Kernel(
            "One row for a linear program.",
            "public override void Row(ReadOnlySpan<double> weights, int row, IRowWriter writer)");
        code.Line($"var channel = row / {height.Output * width.Output};");
        code.Line($"var top = row / {width.Output} % {height.Output} * {height.Stride} - {height.PadBefore};");
        code.Line($"var left = row % {width.Output} * {width.Stride} - {width.PadBefore};");
        code.Line($"var first = Math.Max({width.Dilation - 1} - left, 0) / {width.Dilation};");
        code.Line($"var end = Math.Min(({width.Input + width.Dilation - 1} - left) / {width.Dilation}, {width.Kernel});");
        using var inputs = code.Block($"for (var input = 0; input < {channels} && first < end; input++)");
        using var lines = code.Block(
            $"for (int line = 0, y = top; line < {height.Kernel} && y < {height.Input}; line++, y += {height.Dilation})");
        using var inside = code.Block("if (y >= 0)");
        var sourceChannel = $"channel / {shape.OutputsPerGroup} * {channels} + input";
        code.Line($"var column = (({sourceChannel}) * {height.Input} + y) * {width.Input} + left;");
        code.Line($"var taps = ((channel * {channels} + input) * {height.Kernel} + line) * {width.Kernel};");
        if (width.Dilation == 1)
        {
            code.Line("AddNonZeros(writer, column + first, weights.Slice(taps + first, end - first));");
            return;
        }

        using var each = code.Block("for (var tap = first; tap < end; tap++)");
        code.Line($"AddNonZeros(writer, column + tap * {width.Dilation}, weights.Slice(taps + tap, 1));");
    }
}
