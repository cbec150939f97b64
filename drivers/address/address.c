#include "drivers/address/address.h"

void address_set(struct address *address, enum address_field field, const char *value)
{
    char *copy = value && *value ? memory_string(value) : NULL;
    free(address->fields[field]);
    address->fields[field] = copy;
}

bool address_is_socket(const struct address *address)
{
    return address->fields[ADDRESS_HOST] && address->fields[ADDRESS_HOST][0] == '/';
}

void address_copy(struct address *to, const struct address *from)
{
    *to = *from;
    for (size_t i = 0; i < ADDRESS_FIELD_COUNT; i++)
        to->fields[i] = from->fields[i] ? memory_string(from->fields[i]) : NULL;
    to->libpq = (string_list){0};
    string_list_extend(&to->libpq, &from->libpq);
}

void address_free(struct address *address)
{
    for (size_t i = 0; i < ADDRESS_FIELD_COUNT; i++)
        free(address->fields[i]);
    string_list_free(&address->libpq);
    *address = (struct address){0};
}

void address_list_free(address_list *addresses)
{
    for (size_t i = 0; i < addresses->count; i++)
        address_free(&addresses->items[i]);
    vector_free(addresses);
}
