using System.Collections.Immutable;
using Specialized.Generator.Emission;

namespace Specialized.Generator.Pipeline;

/// <summary>The source for a request, or the reason why there is none.</summary>
internal sealed record NetworkOutcome(NetworkRequest Request, (string FileName, string Text)[] Files, Problem? Problem);

/// <summary>
/// A request with the file that it names.
/// A bundle is the same object until its text changes, so equal jobs need no rerun.
/// </summary>
internal sealed record NetworkJob(NetworkRequest Request, NetworkBundle? Bundle, Problem? Problem)
{
    /// <summary>An item's own spelling wins; failing that, the end of its path must be unique.</summary>
    public static NetworkJob Match(NetworkRequest request, ImmutableArray<NetworkBundle> bundles)
    {
        var wanted = Normalised(request.File);
        var matches = bundles.Where(IsSpelledSo).ToList();
        if (matches.Count == 0)
        {
            matches.AddRange(bundles.Where(EndsSo));
        }

        return matches.Select(bundle => bundle.FullPath).Distinct().Count() switch
        {
            _ when request.Problem is not null => new(request, null, request.Problem),
            0 => new(request, null, Problem.NotInProject(request.File)),
            1 when matches[0].Failure.Length > 0 => new(request, null, Problem.Unreadable(matches[0].Failure)),
            1 => new(request, matches[0], null),
            _ => new(request, null, Problem.Ambiguous(request.File, matches.Select(bundle => bundle.Include))),
        };

        bool IsSpelledSo(NetworkBundle bundle) =>
            Normalised(bundle.Include) == wanted || (bundle.Link.Length > 0 && Normalised(bundle.Link) == wanted);

        bool EndsSo(NetworkBundle bundle) =>
            Normalised(bundle.FullPath).EndsWith(wanted, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>The expensive step: plan and emit.</summary>
    public NetworkOutcome Run()
    {
        if (Bundle is null)
        {
            return new(Request, [], Problem);
        }

        try
        {
            var reading = Bundle.Reading(Request.ReadOptions);
            return new(Request, SourceEmitter.Emit(Request.File, reading.Structure(), Request.Host, reading.Weights), null);
        }
        catch (InputException error)
        {
            return new(Request, [], Problem.Invalid(error));
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new(Request, [], Problem.Internal(Request.File, error));
        }
    }

    /// <summary>Each name follows a '/', so that only whole names match.</summary>
    private static string Normalised(string path) =>
        "/" + string.Join("/", path.Split('/', '\\').Where(name => name is not ("" or ".")));
}
