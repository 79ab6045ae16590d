namespace Specialized.Search.Attacks;

/// <summary>The latest inputs at which a proof struggled: good places for an attack to start. Shared between threads.</summary>
internal sealed class Suspects
{
    private const int Capacity = 256;

    private readonly Queue<double[]> _points = new();
    private readonly Lock _gate = new();

    public void Add(double[] point)
    {
        lock (_gate)
        {
            if (_points.Count == Capacity)
            {
                _points.Dequeue();
            }

            _points.Enqueue(point);
        }
    }

    public double[]? Take()
    {
        lock (_gate)
        {
            return _points.TryDequeue(out var point) ? point : null;
        }
    }
}
