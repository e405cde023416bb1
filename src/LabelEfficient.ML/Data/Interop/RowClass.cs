using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.ML.Data;

namespace LabelEfficient.ML.Data;

/// <summary>A user's class of rows, as ML.NET fills it: public members alone, in one object whose arrays it uses again.</summary>
internal sealed class RowClass([DynamicallyAccessedMembers(RowClass.Members)] Type type)
{
    /// <summary>What a trimmed program must keep of the class.</summary>
    public const DynamicallyAccessedMemberTypes Members = DynamicallyAccessedMemberTypes.All;

    private const BindingFlags Public = BindingFlags.Instance | BindingFlags.Public;

    private readonly FieldInfo[] _fields = [.. Objects.FieldsOf(type)];

    /// <summary>Names a member that looks like a column and that ML.NET would pass over in silence; null if there is none.</summary>
    public string? Fault
    {
        get
        {
            MemberInfo[] members = [.. type.GetFields(Public), .. type.GetProperties(Public).Select(AsDeclared)];
            return members.Select(FaultOf).FirstOrDefault(fault => fault is not null)
                ?? (_fields.Length > 0 && !members.Any(IsSettable) ? $"{type.Name} has no public member that can be set" : null);
        }
    }

    /// <summary>Names a member that is not public, and so is never filled, though a column has its name; null if there is none.</summary>
    public string? HiddenAmong(IEnumerable<string> columns)
    {
        IEnumerable<string> filled = SchemaDefinition.Create(type, SchemaDefinition.Direction.Write).Select(column => column.ColumnName);
        HashSet<string> unfilled = [.. columns.Except(filled)];
        MemberInfo[] members =
        [
            .. _fields.Where(field => !field.IsPublic),
            .. type.GetProperties(BindingFlags.Instance | BindingFlags.NonPublic).Where(HoldsValue),
        ];
        return Array.Find(members, member => unfilled.Contains(ColumnNameOf(member))) is { } hidden
            ? $"{type.Name}.{hidden.Name} is not public, so it is never filled"
            : null;
    }

    /// <summary>A row that later ones will not overwrite.</summary>
    public object Copy(object row)
    {
        object copy = Objects.Clone(row);
        foreach (FieldInfo field in _fields)
        {
            if (field.GetValue(row) is Array array)
            {
                field.SetValue(copy, array.Clone());
            }
            else if (field.FieldType.IsGenericType && field.FieldType.GetGenericTypeDefinition() == typeof(VBuffer<>))
            {
                object?[] target = [null];
                field.FieldType.GetMethod(nameof(VBuffer<float>.CopyTo), [field.FieldType.MakeByRefType()])!
                    .Invoke(field.GetValue(row), target);
                field.SetValue(copy, target[0]);
            }
        }

        return copy;
    }

    // A private setter cannot be seen through a derived class.
    private static PropertyInfo AsDeclared(PropertyInfo property) =>
        property.DeclaringType!.GetProperties(Public | BindingFlags.DeclaredOnly).First(declared => declared.Name == property.Name);

    private static bool IsSettable(MemberInfo member) => member is FieldInfo or PropertyInfo { SetMethod.IsPublic: true };

    private static bool CouldBeColumn(Type held) => held.IsValueType || held.IsArray || held == typeof(string);

    private static bool HoldsValue(MemberInfo member) => member switch
    {
        PropertyInfo property => CouldBeColumn(property.PropertyType)
            && (property.CanWrite || property.GetMethod!.IsDefined(typeof(CompilerGeneratedAttribute))),
        _ => CouldBeColumn(((FieldInfo)member).FieldType),
    };

    private static string ColumnNameOf(MemberInfo member) => member.CustomAttributes
        .FirstOrDefault(attribute => attribute.AttributeType == typeof(ColumnNameAttribute))?.ConstructorArguments[0].Value as string
        ?? member.Name;

    private string? FaultOf(MemberInfo member) => !HoldsValue(member) ? null
        : member.IsDefined(typeof(NoColumnAttribute)) ? $"{type.Name}.{member.Name} is marked [NoColumn], so it is never filled"
        : !IsSettable(member) ? $"{type.Name}.{member.Name} has no public setter, so it is never filled"
        : null;
}
