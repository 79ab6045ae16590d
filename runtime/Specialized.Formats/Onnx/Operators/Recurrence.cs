using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>RNN, GRU and LSTM, unrolled over a fixed length.</summary>
internal static class Recurrence
{
    /// <summary>Every step's hidden state, the last one, and an LSTM's last cell state.</summary>
    public static Tensor[] Lower(NodeContext node)
    {
        var builder = node.Builder;
        var x = node.Input(0);
        Require(
            x is { Rank: 3, Size: > 0 },
            $"its input must have three axes and not be empty, but is {Shapes.Text(x.Shape)}");
        var isBatchFirst = node.Integer("layout", 0) != 0;
        Tensor SwapBatch(Tensor tensor) => isBatchFirst ? tensor.Transposed(builder, [1, 0, 2]) : tensor;

        x = SwapBatch(x.With(builder.Share(x.Values)));
        var (length, batch) = (x.Shape[0], x.Shape[1]);
        Require(
            !node.Has(4) || MapAlgebra.AllEqual(node.Constant(4).Values.Bias, length),
            "each sequence must have the full length");
        bool[] directions = node.Text("direction", "forward") switch
        {
            "forward" => [false],
            "reverse" => [true],
            "bidirectional" => [false, true],
            var other => throw new LoweringException($"its direction {InputFile.Quote(other)} is not known"),
        };
        var cells = RecurrentCell.Read(node, directions.Length, x.Shape[2]);
        int[] stateShape = [directions.Length, batch, cells[0].Width];
        node.Reserve([length, .. stateShape]);

        var history = new Affine[length * directions.Length];
        var last = new RecurrentCell.State[directions.Length];
        for (var direction = 0; direction < directions.Length; direction++)
        {
            var state = new RecurrentCell.State(Initial(5, direction), Initial(6, direction));
            for (var step = 0; step < length; step++)
            {
                var time = directions[direction] ? length - 1 - step : step;
                state = cells[direction].Step(x.Row(builder, time), state);
                history[time * directions.Length + direction] = state.Hidden;
            }

            last[direction] = state;
        }

        var all = new Tensor([length, .. stateShape], builder.Concatenate(history), x.Type);
        all = isBatchFirst ? all.Transposed(builder, [2, 0, 1, 3]) : all;
        return [all, Final(state => state.Hidden), Final(state => state.Cell)];

        Tensor Final(Func<RecurrentCell.State, Affine> part) =>
            SwapBatch(new Tensor(stateShape, builder.Concatenate([.. last.Select(part)]), x.Type));

        Affine Initial(int input, int direction)
        {
            if (!node.Has(input))
            {
                return Affine.Constant(batch * stateShape[2], _ => 0);
            }

            var given = node.Input(input).Rank == 3 ? SwapBatch(node.Input(input)) : node.Input(input);
            Require(
                given.Shape.SequenceEqual(stateShape),
                $"its initial state has the wrong shape, {Shapes.Text(node.Input(input).Shape)}");
            return builder.Share(given.Row(builder, direction).Flat(builder));
        }
    }
}
